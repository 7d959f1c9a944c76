"""Runs and times programs for the benchmark's rows."""
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

Word = str | Path | int


class Failed(Exception):
    """A row cannot be measured."""


@dataclass(frozen=True)
class Figure:
    seconds: float
    # Peak resident memory. A process starts with its parent's, so none reads below about 15 MB.
    megabytes: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Run:
    figure: Figure
    output: str


@dataclass(frozen=True)
class Bench:
    slpc: Path
    tools: Path
    scratch: Path
    repeat: int
    small: bool

    @property
    def models(self) -> Path:
        return self.tools.parent / "models"

    def run(self, *command: Word) -> Run:
        """Times the whole process, which must succeed."""
        words = [str(word) for word in command]
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            began = time.perf_counter()
            try:
                process = subprocess.Popen(words, cwd=self.scratch, stdout=output, stderr=errors)
            except OSError as error:
                raise Failed(f"cannot run {words[0]}: {error.strerror}") from error
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            if process.returncode:
                raise Failed(f"`{' '.join(words)}` ended with {process.returncode}\n{errors.read()[-2000:]}")
            return Run(Figure(seconds, usage.ru_maxrss / 1024), output.read())

    def best(self, measure: Callable[[], Figure]) -> Figure:
        """The fastest of several runs, since other work on the machine only ever adds time."""
        return min((measure() for _ in range(self.repeat)), key=lambda figure: figure.seconds)

"""The `slpc` command."""

import signal
import sys

from slpc import _core


def main() -> None:
    # The command handles Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if "--allow-native" in sys.argv:
        import ctypes

        # A library of user functions may call the C interface, and looks for it among the global symbols.
        ctypes.CDLL(_core.__file__, ctypes.RTLD_GLOBAL)
    sys.exit(_core.command(["slpc", *sys.argv[1:]]))


if __name__ == "__main__":
    main()

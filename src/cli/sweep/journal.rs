//! Finished cases on disk, a line of JSON each, so that a sweep can resume and its shards can be merged.

use super::cases::{Case, Shard};
use crate::api::load::{Loaded, Settings};
use crate::controls::{self, Controls};
use crate::diagnostic::{Diagnostic, Sources};
use crate::report::{Cell, FORMAT};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const EXTENSION: &str = "jsonl";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Finished {
    pub status: String,
    /// Only of a validated solution.
    pub objective: Option<f64>,
    pub violation: Option<f64>,
    pub iterations: usize,
    pub seconds: f64,
    /// What is wrong with the case's data.
    pub error: Option<String>,
    /// The figures to compare, by title.
    pub figures: Vec<(String, Cell)>,
    /// Only of a base case with a solution.
    pub warm_start: Option<WarmStart>,
}

/// What the other cases take from the base.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WarmStart {
    pub point: Vec<f64>,
    /// How many starts each case makes, the first of them from `point`.
    pub starts: usize,
}

#[derive(Serialize, Deserialize)]
struct Line {
    format: u32,
    inputs: u32,
    case: String,
    result: Finished,
}

pub struct Journal {
    folder: PathBuf,
    path: PathBuf,
    inputs: u32,
    file: Option<File>,
    failure: Option<io::Error>,
    finished: FxHashMap<String, Finished>,
}

/// A checksum of all that a case's result depends on, apart from its own row.
pub fn fingerprint(sources: &Sources, settings: &Settings, base: &Loaded) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    sources.files().for_each(|file| hasher.update(sources.text(file).as_bytes()));
    hasher.update(format!("{:?} {:?}", settings.parameters, base.problem.sense).as_bytes());
    let neutral = Controls { threads: 0, logging: Default::default(), ..base.controls.clone() };
    for control in controls::ALL.iter().filter(|control| control.value(&neutral) != control.default()) {
        hasher.update(format!(" {}={}", control.name, control.value(&neutral)).as_bytes());
    }
    hasher.finalize()
}

impl Journal {
    /// Takes in what any run has left in `folder` for these inputs. A line cut short by a crash is passed over.
    pub fn read(folder: &Path, inputs: u32, shard: Option<Shard>) -> Self {
        let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == EXTENSION)).collect();
        paths.sort();
        let mut finished = FxHashMap::default();
        for content in paths.iter().filter_map(|path| fs::read(path).ok()) {
            let lines = content.split(|&byte| byte == b'\n').filter_map(|it| serde_json::from_slice::<Line>(it).ok());
            finished
                .extend(lines.filter(|it| it.format == FORMAT && it.inputs == inputs).map(|it| (it.case, it.result)));
        }
        let name = shard.map_or("all".into(), |Shard { number, count }| format!("shard-{number}-of-{count}"));
        let path = folder.join(name).with_extension(EXTENSION);
        Self { folder: folder.to_owned(), path, inputs, file: None, failure: None, finished }
    }

    pub fn get(&self, case: &Case) -> Option<&Finished> {
        self.finished.get(&case.key)
    }

    /// Makes ready to add cases.
    pub fn open(&mut self) -> Result<(), Diagnostic> {
        let open = || {
            fs::create_dir_all(&self.folder)?;
            let mut file = File::options().create(true).append(true).open(&self.path)?;
            if file.metadata()?.len() > 0 {
                // Ends a line that a crash may have cut short.
                writeln!(file)?;
            }
            Ok(file)
        };
        self.file = Some(open().map_err(|error| self.unwritable(&error))?);
        Ok(())
    }

    pub fn add(&mut self, case: &Case, result: Finished) {
        let line = Line { format: FORMAT, inputs: self.inputs, case: case.key.clone(), result };
        if let Some(file) = &mut self.file {
            let text = serde_json::to_string(&line).map_err(io::Error::other);
            self.failure = self.failure.take().or(text.and_then(|text| file.write_all((text + "\n").as_bytes())).err());
        }
        self.finished.insert(line.case, line.result);
    }

    /// Whether every case that was added reached the disk.
    pub fn check(&self) -> Result<(), Diagnostic> {
        self.failure.as_ref().map_or(Ok(()), |error| Err(self.unwritable(error)))
    }

    /// Removes this run's file, and the folder if that leaves it empty. What stays behind does no harm.
    pub fn discard(&self) {
        fs::remove_file(&self.path).and_then(|()| fs::remove_dir(&self.folder)).ok();
    }

    fn unwritable(&self, error: &io::Error) -> Diagnostic {
        Diagnostic::error("E0402", format!("cannot write `{}`: {error}", self.path.display()))
            .help("`--state DIR` keeps the finished cases elsewhere")
    }
}

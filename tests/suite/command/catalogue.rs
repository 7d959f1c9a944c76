//! Runs the examples just as `slpc explain` prints them.

use crate::support::{Folder, project};
use std::collections::BTreeSet;
use std::path::Path;

fn listed_codes() -> Vec<String> {
    let listing = Folder::with(&[]).line("explain").exits(0).stdout;
    listing.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

/// Each heading with the indented text under it.
fn blocks(text: &str) -> Vec<(&str, String)> {
    let mut blocks: Vec<(&str, String)> = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty()) {
        match (line.strip_prefix("    "), blocks.last_mut()) {
            (Some(line), Some((_, content))) => content.extend([line, "\n"]),
            _ => blocks.push((line, String::new())),
        }
    }
    blocks
}

fn faults(code: &str) -> Vec<String> {
    let folder = Folder::with(&[]);
    let text = folder.run(&["explain", &code.to_lowercase()]).exits(0).stdout;
    let (mut faults, mut verdicts) = (Vec::new(), BTreeSet::new());
    for (heading, content) in blocks(&text) {
        if let Some(name) = heading.strip_prefix("With ").and_then(|it| it.strip_suffix(':')) {
            folder.write(name, content);
        } else if let Some((verdict, line)) = heading.strip_suffix("`:").and_then(|it| it.split_once(", with `slpc ")) {
            folder.write(line.split(' ').nth(1).unwrap(), content);
            let run = folder.line(line);
            let has_code = run.stderr.contains(&format!("[{code}]"));
            if if verdict == "Wrong" { !has_code } else { has_code || run.code != 0 } {
                faults.push(format!("{code}: {heading} exits with {}\n{}", run.code, run.stderr));
            }
            verdicts.insert(verdict);
        }
    }
    faults.extend((verdicts.len() != 2).then(|| format!("{code} lacks a wrong or a right example")));
    faults
}

#[test]
fn every_wrong_example_gives_its_code_and_no_right_one_does() {
    let faults: Vec<_> = listed_codes().iter().flat_map(|code| faults(code)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn collect_codes(path: &Path, codes: &mut BTreeSet<String>) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| collect_codes(&entry.unwrap().path(), codes));
    }
    let is_code = |text: &&str| {
        let digits = text.strip_prefix(['E', 'W']).map_or("", |rest| rest.trim_start_matches('-'));
        (4..=5).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    if path.extension().is_some_and(|it| it == "rs" || it == "lalrpop") {
        codes.extend(std::fs::read_to_string(path).unwrap().split('"').filter(is_code).map(str::to_owned));
    }
}

#[test]
fn the_catalogue_and_the_source_have_the_same_codes() {
    let mut used = BTreeSet::new();
    ["src", "grammar"].iter().for_each(|folder| collect_codes(project(folder).as_ref(), &mut used));
    let listed = listed_codes();
    let distinct: BTreeSet<_> = listed.iter().cloned().collect();
    assert_eq!(distinct.len(), listed.len(), "a code has two entries");
    let (unexplained, unused): (Vec<_>, Vec<_>) =
        (used.difference(&distinct).collect(), distinct.difference(&used).collect());
    assert!(unexplained.is_empty(), "no entry in src/diagnostic/codes for {unexplained:?}");
    assert!(unused.is_empty(), "nothing gives {unused:?}");
}

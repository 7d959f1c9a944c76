//! A folder of `src/` imports only from those above it in `src/lib.rs`. Unit tests may reach anywhere.

use crate::support::project;
use std::fs;
use std::path::{Path, PathBuf};

fn product_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let product = paths.filter(|path| path.file_stem().is_some_and(|stem| stem != "tests"));
    let files = product.flat_map(|path| if path.is_dir() { product_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The first name of a path, or of each path in a group such as `{a, b::c}`.
fn first_names(path: &str) -> impl Iterator<Item = &str> {
    let group = path.strip_prefix('{').and_then(|rest| rest.split_once('}'));
    let paths = group.map_or(vec![path], |(group, _)| group.split(',').map(str::trim).collect());
    paths.into_iter().filter_map(|path| path.split(|it: char| !it.is_alphanumeric() && it != '_').next())
}

#[test]
fn imports_follow_the_order_of_the_layers() {
    let root = fs::read_to_string(project("src/lib.rs")).unwrap();
    let layers: Vec<_> = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    let mut imports = 0;
    for (depth, layer) in layers.iter().enumerate() {
        let folder = PathBuf::from(project(&format!("src/{layer}")));
        for file in if folder.is_dir() { product_files(&folder) } else { Vec::new() } {
            for path in fs::read_to_string(&file).unwrap().split("crate::").skip(1) {
                for name in first_names(path) {
                    assert!(layers[..=depth].contains(&name), "{} imports `crate::{name}`", file.display());
                    imports += 1;
                }
            }
        }
    }
    assert!(imports > layers.len());
}

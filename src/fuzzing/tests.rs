use std::path::Path;

/// Runs a target on each of its files in `inputs/`.
fn replay(name: &str, target: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/fuzzing/inputs").join(name);
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let panics = |path: &_| std::panic::catch_unwind(|| target(&std::fs::read(path).unwrap())).is_err();
    let failed: Vec<std::path::PathBuf> = paths.filter(panics).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

#[test]
fn the_kept_inputs_cause_no_panic() {
    replay("model", super::model);
    replay("mps", super::mps);
    replay("nl", super::nl);
    replay("table", super::table);
    replay("save", super::save);
}

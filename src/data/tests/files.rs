use super::*;
use flate2::{Compression, write::GzEncoder};
use std::fs;
use std::io::{self, Write};

#[test]
fn gzip_is_unpacked_up_to_the_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("zeros.gz");
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&[0; 100_000]).unwrap();
    let packed = encoder.finish().unwrap();
    fs::write(&path, &packed).unwrap();
    assert_eq!(file::read_limited(&path, 100_000), Ok(vec![0; 100_000]));
    assert_error(file::read_limited(&path, 99_999), "E0401", "too large");
    fs::write(&path, &packed[..packed.len() / 2]).unwrap();
    assert_error(read_bytes(&path), "E0401", "cannot read");
}

#[test]
fn unreadable_files_say_why() {
    let folder = tempfile::tempdir().unwrap();
    assert_error(read_text(&folder.path().join("absent")), "E0401", "no such file");
    assert_error(read_text(folder.path()), "E0401", "it is a folder");
}

#[test]
fn a_legacy_comment_leaves_the_other_lines_alone() {
    assert_eq!(decode(b"# 20 \xb0C\r\nvar \xce\xb1;\n"), "# 20 °C\r\nvar α;\n");
    assert_eq!(decode(b"\xce\xb1\xce\xb2 at 20 \xb0C"), "αβ at 20 °C");
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.csv");
    write_atomically(&path, |out| out.write_all(b"old")).unwrap();
    let failed = write_atomically(&path, |out| out.write_all(b"new").and(Err(io::Error::other("disk full"))));
    assert_error(failed, "E0402", "disk full");
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(folder.path()).unwrap().count()), (b"old".into(), 1));
    assert_error(write_atomically(&folder.path().join("a/b"), |_| Ok(())), "E0402", "folder does not exist");
}

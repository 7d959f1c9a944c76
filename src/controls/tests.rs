use super::*;
use std::collections::BTreeSet;

#[test]
fn every_default_reads_back_under_every_spelling() {
    let mut controls = Controls::default();
    for control in ALL.iter() {
        for name in [control.name.to_owned(), format!("XSLP_{}", control.name.to_uppercase())] {
            let note = controls.set(&name, &control.default()).unwrap();
            assert_eq!(note.is_some(), control.methods == Methods::Neither, "{name}");
            assert_eq!(controls.get(&name), Ok(control.default()));
        }
    }
    assert_eq!(controls, Controls::default());
}

#[test]
fn names_and_numbers_are_distinct() {
    assert_eq!(ALL.iter().map(|control| control.name).collect::<BTreeSet<_>>().len(), ALL.len());
    let numbers = ALL.iter().map(|control| control.number).chain(ATTRIBUTES.iter().map(|attribute| attribute.number));
    assert_eq!(numbers.collect::<BTreeSet<_>>().len(), ALL.len() + ATTRIBUTES.len());
}

#[test]
fn values_are_read_as_users_write_them() {
    for (name, text, expected) in [
        ("iterlimit", "1e3", "1000"),
        ("iterlimit", " 20.0 ", "20"),
        ("maxtime", "-30", "30"),
        ("maxtime", "0", "inf"),
        ("mipstrategy", "SLP-in-MIP", "slp_in_mip"),
        ("seed", "18446744073709551615", "18446744073709551615"),
        ("dclog", "true", "1"),
        ("Xslp_UpdateFormat", "U_%-8s", "U_%-8s"),
    ] {
        let mut controls = Controls::default();
        assert_eq!(controls.set(name, text), Ok(None));
        assert_eq!(controls.get(name).unwrap(), expected);
    }
}

#[test]
fn a_bad_setting_changes_nothing_and_says_what_is_wanted() {
    for (name, text, expected) in [
        ("iterlimt", "1", "did you mean `iterlimit`?"),
        ("XSLP_OBJVAL", "1", "it is an attribute"),
        ("XPRS_FEASTOL", "1", "Xpress Optimizer"),
        ("method", "clasic", "did you mean `classic`?"),
        ("iterlimit", "-1", "a whole number from 0"),
        ("iterlimit", "2.5", "a whole number from 0"),
        ("iterlimit", "", "a whole number from 0"),
        ("feastol", "nan", "a number above 0"),
        ("feastol", "inf", "a number above 0"),
        ("maxtime", "nan", "seconds"),
        ("shrink", "1.5", "up to 1"),
        ("algorithm", "1024", "512, 2048"),
        ("deltaformat", "D%d", "one %s"),
        ("deltaformat", "%s%s", "one %s"),
    ] {
        let mut controls = Controls::default();
        let message = controls.set(name, text).unwrap_err();
        assert!(message.contains(expected), "{message}");
        assert_eq!(controls, Controls::default());
    }
}

#[test]
fn a_control_of_the_other_method_is_noted() {
    let mut controls = Controls::default();
    assert!(controls.note_if_idle("XSLP_DAMP").unwrap().contains("method=classic"));
    assert_eq!(controls.note_if_idle("starts"), None);
    controls.method = Method::Classic;
    assert_eq!(controls.note_if_idle("damp"), None);
    assert!(controls.note_if_idle("starts").unwrap().contains("method=auto"));
}

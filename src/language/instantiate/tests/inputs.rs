use super::*;
use crate::model::{Label, UserFunction};
use std::sync::Arc;

fn overridden(text: &str, target: &str, value: &str) -> Result<f64, Vec<String>> {
    let inputs = Inputs { overrides: &[Override::parse(target, value).unwrap()], ..Inputs::default() };
    run_with(text, &inputs)
        .0
        .instance
        .map(|it| it.problem.objective().constant)
        .ok_or_else(|| errors_with(text, &inputs))
}

#[test]
fn an_override_replaces_a_default_or_a_listed_entry() {
    let text = r#"set J = {"X", "Y, Z"}; param n >= 1, default 2; param h = 1 / n; param pick in J, default "X";
        param price[J, 1..1] = [9, 15]; minimize z: h * price[pick, 1];"#;
    assert_eq!(overridden(text, "n", "3"), Ok(3.0));
    assert_eq!(overridden(text, "price[\"X\", 1]", "1e2"), Ok(50.0));
    assert_eq!(overridden(text, "price[X,1]", "4"), Ok(2.0));
    assert_eq!(overridden(text, "price['Y, Z', 1]", "4"), Ok(4.5));
    assert_eq!(overridden(text, "pick", "Y, Z"), Ok(7.5));
    for (target, value, expected) in [
        ("m", "1", "E0310 the model has no parameter `m`"),
        ("h", "1", "E0310 `h` is computed, so it cannot be set"),
        ("J", "1", "E0310 the set `J` is not a parameter"),
        ("price", "1", "E0310 `price` takes 2 indices, but is given 0"),
        ("n", "1,5", "E0310 `n` takes a number, not \"1,5\""),
        ("n", "0", "E0307 `n` is 0, but must be at least 1"),
        ("price[W, 1]", "1", "E0301 `price[\"W\", 1]` is outside its index set"),
    ] {
        assert_eq!(overridden(text, target, value), Err(vec![expected.to_owned()]));
    }
    assert!(Override::parse("price[\"X\"", "1").is_err() && Override::parse("n", " ").is_err());
}

#[test]
fn data_from_memory_takes_the_place_of_a_table() {
    let text = "set A; param p[A]; data A, p from \"absent.csv\"; minimize z: sum(p[i] * ord(i) for i in A);";
    let labels = vec![Label::Text("b".into()), Label::Integer(1), Label::Text("a".into())];
    let keys: KeyList = labels.iter().map(|label| vec![label.clone()]).collect();
    assert_eq!(KeyList::from_columns(vec![(labels.clone(), vec![0, 3])], 2), None);
    let reordered = KeyList::from_columns(vec![(labels, vec![2, 1, 0, 2])], 4).unwrap();
    let values = (reordered, [Some(100.0), Some(10.0), Some(2.0), None].map(|it| it.map(Datum::Number)).into()).into();
    let supplied = [("A".to_owned(), Supplied::Members(keys.into())), ("p".to_owned(), Supplied::Values(values))];
    let instance = instance_with(text, &Inputs { supplied: &supplied, ..Inputs::default() });
    assert_eq!(instance.problem.objective().constant, 322.0);
}

#[test]
fn tables_of_an_earlier_run_are_not_read_again() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), "key,p\na,4\n").unwrap();
    let text = "set A; param p[A]; data A, p from \"t.csv\"; minimize z: p[\"a\"];";
    let inputs = Inputs { data_directory: Some(folder.path()), ..Inputs::default() };
    let (first, _) = run_with(text, &inputs);
    std::fs::remove_file(&first.tables.paths[0]).unwrap();
    assert_eq!(
        instance_with(text, &Inputs { tables: Some(&first.tables), ..inputs }).problem.objective().constant,
        4.0
    );
}

#[derive(Debug)]
struct Split;

impl UserFunction for Split {
    fn name(&self) -> &str {
        "split"
    }

    fn output_count(&self) -> usize {
        2
    }

    fn values(&self, arguments: &[f64], outputs: &mut [f64]) -> Result<(), String> {
        outputs.copy_from_slice(&[arguments[0] * arguments[1], arguments[0] - arguments[1]]);
        Ok(())
    }
}

#[test]
fn a_library_needs_leave_and_a_supplied_function_does_not() {
    let text = "extern fn split(a, b) -> (gas, coke) from \"absent\"; var x; minimize z: split(x, 2).gas + 10 * split(x, 2).coke;";
    assert!(errors_with(text, &Inputs::default())[0].starts_with("E0603"));
    assert_eq!(instance_with(text, &Inputs { native: Native::Skip, ..Inputs::default() }).problem.functions.len(), 1);
    let problem = instance_with(text, &Inputs { functions: &[Arc::new(Split)], ..Inputs::default() }).problem;
    assert_eq!(crate::interpreter::interpret(&problem, &[5.0], &crate::interpreter::NO_QUERIES), [40.0]);
    assert_eq!(problem.formulas.nodes().iter().filter(|it| matches!(it, crate::model::Node::Call { .. })).count(), 1);
}

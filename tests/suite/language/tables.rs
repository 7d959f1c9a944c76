use super::assert_refused;
use crate::support::{Folder, assert_solved};

const COSTS: &str = "set Feeds = {\"A\", \"B\"};\nparam cost[Feeds] >= 0;\ndata cost from \"t.csv\";";

#[track_caller]
fn assert_value(declarations: &str, table: &str, expression: &str, expected: f64) {
    let model = format!("{declarations} var x >= {expression}; minimize z: x;");
    let folder = Folder::with(&[("models/m.slpm", &model), ("models/t.csv", table)]);
    assert_solved(&folder.run(&["solve", "models/m.slpm", "--json"]).json(), "optimal", expected);
}

#[test]
fn keys_are_integers_only_if_spelt_so() {
    let model = "set K; param p[K] default 100; data K, p = \"Price (USD)\" from \"t.csv\";";
    assert_value(model, "key,note,Price (USD)\n7,a,1\n007,b,20\nx,c,\n", "p[7] + p[\"007\"] + p[\"x\"]", 121.0);
}

#[test]
fn by_names_the_key_columns() {
    let model = "set P within (1..2) * {\"a\"}; param p[P]; data P, p from \"t.csv\" by (\"n\", \"t\");";
    assert_value(model, "p,t,n\n5,a,2\n", "p[2, \"a\"] + card(P)", 6.0);
}

#[test]
fn several_sets_share_out_the_key() {
    let model = "set A; set B; param p[A, B] default 0; data A, B, p from \"t.csv\"";
    let total = "sum(p[a, b] * ord(a) * ord(b) for a in A, b in B)";
    assert_value(&format!("{model} wide;"), "a,u,v\nr,1,\ns,10,100\n", total, 421.0);
    assert_value(&format!("{model};"), "a,b,p\nr,u,1\ns,u,10\ns,v,100\n", total, 421.0);
}

#[test]
fn a_table_fills_indexed_sets_plain_parameters_and_labels() {
    assert_value("set Out[1..2]; data Out from \"t.csv\";", "i,j\n1,5\n1,6\n", "sum(j for j in Out[1])", 11.0);
    assert_value("param a; param b; param c = a * b; data a, b from \"t.csv\";", "a,b\n3,4\n", "c", 12.0);
    assert_value("set L; param to[L] in L; data L, to from \"t.csv\";", "l,to\na,b\nb,a\n", "ord(to[\"a\"], L)", 2.0);
}

#[test]
fn a_missing_table_is_shown_at_its_statement() {
    assert_refused(&[("m.slpm", COSTS)], &["t.csv", "m.slpm:3:16"]);
}

#[test]
fn a_fault_in_a_table_is_shown_at_its_cell() {
    for (table, expected) in [
        ("feed,cost\nA,1\nb,2\n", ["E0301", "row 3, column A", "did you mean \"B\"?"]),
        ("feed,cost\nA,1\nA,2\n", ["E0306", "row 3, column A", "`cost[\"A\"]` is given twice"]),
        ("feed,cost\nA,-1\n", ["E0307", "row 2, column B", "at least 0"]),
        ("feed,cost\nA,cheap\n", ["E0406", "row 2, column B", "t.csv:2:3"]),
        ("feed,price\nA,1\n", ["E0405", "no column `cost`", "t.csv:1:1"]),
        ("cost,feed\n1,A\n", ["E0305", "1 key column", "by ("]),
    ] {
        assert_refused(&[("m.slpm", COSTS), ("t.csv", table)], &expected);
    }
}

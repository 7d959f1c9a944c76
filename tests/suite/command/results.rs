use super::workshop;
use crate::support::Folder;
use calamine::{Data, Reader, Xlsx, open_workbook};

const AWKWARD: &str = r#"
set Names = {"=1+1", "</script><script>alert(1)</script>", "a,b", "Öl", "007"};
var x[Names] >= -2;
minimize cost: sum(x[n] for n in Names);
report variables[n in Names]: level = x[n];
"#;

#[test]
fn one_solve_writes_every_format() {
    let folder = workshop();
    let run = folder.line("solve shop.slpm --json --out r.json --out r.xlsx --out r.html --out tables/today").exits(0);
    assert_eq!(folder.read("r.json"), run.stdout);
    assert_eq!(folder.read("tables/today/plan.csv"), "p,made\nchair,40\ntable,30\n");
    assert!(folder.read("tables/today/summary.csv").contains("status,optimal\nobjective,260\n"));
    assert!(
        folder.read("tables/today/constraints.csv").starts_with("name,activity,lower,upper,dual\ntime,200,,200,1\n")
    );
    assert!(folder.read("tables/today/variables.csv").contains("make,table,30,0,,0\n"));

    let mut workbook: Xlsx<_> = open_workbook(folder.path("r.xlsx")).unwrap();
    assert_eq!(workbook.sheet_names(), ["summary", "plan", "shop", "variables", "constraints"]);
    assert_eq!(workbook.worksheet_range("plan").unwrap()[(2, 1)], Data::Float(30.0));

    let page = folder.read("r.html");
    assert!(page.contains("Binding constraints") && page.contains(r#"["chair",40.0]"#));
    assert!(!page.contains("http:") && !page.contains("https:"));
}

#[test]
fn labels_stay_text() {
    let folder = Folder::with(&[("<b>.slpm", AWKWARD)]);
    folder.line("solve <b>.slpm --out r.xlsx --out r.html --out r/").exits(0);
    let csv = folder.read("r/variables.csv");
    assert!(csv.starts_with("\u{feff}n,level\n'=1+1,-2\n") && csv.contains("\"a,b\",-2\n"), "{csv}");
    assert!(folder.read("r/variables_2.csv").contains("reduced_cost"));

    let mut workbook: Xlsx<_> = open_workbook(folder.path("r.xlsx")).unwrap();
    let sheet = workbook.worksheet_range("variables").unwrap();
    assert_eq!([&sheet[(1, 0)], &sheet[(5, 0)]], [&Data::String("=1+1".into()), &Data::String("007".into())]);
    assert!(workbook.worksheet_formula("variables").unwrap().is_empty());

    let page = folder.read("r.html");
    assert!(page.matches("<script").count() == 2 && page.contains("<h1>&lt;b&gt;.slpm"));
}

#[test]
fn a_failed_solve_is_written_with_its_reason() {
    let folder = workshop();
    folder.line("solve shop.slpm --set order=500 --out r.html --out r.xlsx --out r").exits(3);
    assert!(folder.read("r.html").contains("infeasible") && folder.read("r.html").contains("chairs"));
    assert!(folder.read("r/summary.csv").contains("status,infeasible"));
}

#[test]
fn a_result_never_replaces_an_input() {
    let model = "set S; data S from \"plan.csv\"; var x[S] >= 1; minimize c: x[1]; report plan[s in S]: v = x[s];";
    let folder = Folder::with(&[("m.slpm", model), ("plan.csv", "S\n1\n")]);
    folder.line("solve m.slpm --out .").exits(1).says("E0804");
    assert_eq!(folder.read("plan.csv"), "S\n1\n");

    folder.line("solve m.slpm --out book.xlsx").exits(0);
    folder.write("m.slpm", model.replace("\"plan.csv\"", "\"book.xlsx\" sheet \"plan\""));
    folder.line("solve m.slpm --out ./book.xlsx").exits(1).says("E0804");
}

#[test]
fn a_missing_folder_is_found_before_the_solve() {
    let run = workshop().line("solve shop.slpm --out none/r.json").exits(1).says("folder does not exist");
    assert_eq!(run.stdout, "");
}

//! Tables and model files as people save them, through the binary.

use crate::support::{Folder, Run, assert_solved};
use std::io::Write;

const MODEL: &str = r#"# At 20 °C.
set Feeds;
param supply[Feeds];
param margin[Feeds];
data Feeds, supply, margin from "feeds.csv";
var used[f in Feeds] >= 0, <= supply[f];
maximize profit: sum(margin[f] * used[f] for f in Feeds) + used["Café"];
"#;
const CLEAN: &str = "feed,supply,margin\nCafé,1200.5,0.5\nBrent,3000,0.25\n";
const PROFIT: f64 = 1200.5 * 1.5 + 750.0;

fn run(model: impl AsRef<[u8]>, table: impl AsRef<[u8]>) -> Run {
    let folder = Folder::with(&[]);
    folder.write("model.slpm", model);
    folder.write("feeds.csv", table);
    folder.write("feeds.xlsx", workbook("3000"));
    folder.write("broken.xlsx", workbook("#N/A"));
    folder.run(&["solve", "model.slpm", "--json"])
}

fn workbook(supply: &str) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet().set_name("March").unwrap();
    sheet.write(0, 0, "Feeds on offer").unwrap().write_row(2, 0, ["Feed", "Supply", "Margin"]).unwrap();
    sheet.write_column(3, 0, ["Café", "Brent"]).unwrap().write_column(3, 2, [0.5, 0.25]).unwrap();
    sheet.write(3, 1, 1200.5).unwrap();
    sheet.write(4, 1, rust_xlsxwriter::Formula::new("=Z1").set_result(supply)).unwrap();
    book.save_to_buffer().unwrap()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn windows(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(&text.replace('\n', "\r\n")).0.into_owned()
}

#[track_caller]
fn assert_refused(run: &Run, words: &[&str]) {
    assert!(run.code == 1 && words.iter().all(|word| run.stderr.contains(word)), "{}", run.stderr);
}

#[test]
fn saved_tables_give_the_result_of_the_clean_one() {
    let german = "Angebot März;;;\n;;;\n FEED ;Supply;Margin;\nCafé; 1.200,5 ;50%;\n;;;\nBrent;3.000;0,25;\n";
    for table in [CLEAN.into(), windows(german), utf16(&CLEAN.replace(',', "\t"))] {
        assert_solved(&run(MODEL, table).json(), "optimal", PROFIT);
    }
    assert_solved(&run(MODEL.replace("feeds.csv", "feeds.xlsx"), "").json(), "optimal", PROFIT);
}

#[test]
fn saved_models_give_the_result_of_the_clean_one() {
    for model in [format!("\u{feff}{MODEL}").into_bytes(), utf16(MODEL), windows(MODEL)] {
        assert_solved(&run(model, CLEAN).json(), "optimal", PROFIT);
    }
    let matrix = "* At 20 °C\nNAME a\nROWS\n N cost\n G need\nCOLUMNS\n x cost 2 need 1\nRHS\n rhs need 3\nENDATA\n";
    for bytes in [format!("\u{feff}{matrix}").into_bytes(), utf16(matrix), windows(matrix)] {
        let folder = Folder::with(&[]);
        folder.write("model.mps", bytes);
        assert_solved(&folder.run(&["solve", "model.mps", "--json"]).json(), "optimal", 6.0);
    }
}

#[test]
fn typographic_characters_are_named() {
    assert_refused(&run(MODEL.replace(" + ", " − "), CLEAN), &["typographic", "minus"]);
    assert_refused(&run(MODEL.replace("\"Café\"", "“Café”"), CLEAN), &["typographic", "quot"]);
}

#[test]
fn an_ambiguous_number_names_the_clause_that_settles_it() {
    let table = "feed;supply;margin\nCafé;1,234;1\n";
    assert_refused(&run(MODEL, table), &["E0407", "row 2, column B", "decimal \",\"", "decimal \".\""]);
    for (mark, supply) in [(",", 1.234), (".", 1234.0)] {
        let model = MODEL.replace(".csv\";", &format!(".csv\" decimal \"{mark}\";"));
        assert_solved(&run(model, table).json(), "optimal", 2.0 * supply);
    }
}

#[test]
fn a_bad_cell_is_shown_with_its_sheet_row_and_column() {
    assert_refused(&run(MODEL.replace("feeds.csv", "broken.xlsx"), ""), &["sheet `March`, row 5, column B", "#N/A"]);
    assert_refused(&run(MODEL, CLEAN.replace("3000", "lots")), &["row 3, column B (`supply`)", "Brent,lots,0.25"]);
}

#[test]
fn a_gzip_bomb_is_refused() {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(&vec![b','; 1 << 20]).unwrap();
    assert_refused(&run(MODEL, encoder.finish().unwrap().repeat(300)), &["E0401", "256 MiB"]);
}

#[test]
fn a_remark_under_a_table_is_not_taken_for_a_member() {
    for remark in ["Source: the May plan", "\nprices are per tonne,,", "# checked"] {
        let run = run(MODEL, format!("{CLEAN}{remark}\n"));
        assert!(run.code == 1 && run.stderr.contains("E0410"), "{run:?}");
    }
    let member = run(MODEL, format!("{CLEAN}Arab Light,,\n"));
    assert!(member.stderr.contains(r#"`supply["Arab Light"]`"#), "{member:?}");
}

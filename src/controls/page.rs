//! Generates docs/controls.md. `UPDATE_DOCS=1 cargo test --lib controls::page` rewrites it.

use super::{ALL, ATTRIBUTES, Control, Methods, bits};

const INTRODUCTION: &str = r#"# Controls and attributes

<!-- Generated from src/controls by `UPDATE_DOCS=1 cargo test --lib controls::page`. -->

A control is set in the model, on the command line, which overrules the model, or under `-AMPL` in the environment:

```
option iterlimit = 200;
slpc solve plan.slpm -O method=classic -O XSLP_ATOL_A=1e-5
slpc_options="maxtime=60 threads=2" slpc plan.nl -AMPL
```

Names take any letter case, with or without `XSLP_`. A value out of range is an error. A control that the chosen method
does not use, or that has no meaning here, gives a warning. `slpc options` prints this list. The number is the control's
or attribute's number in the C interface. [classic.md](classic.md) says how the classic controls work together.
"#;

fn table(title: &str, columns: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: String = rows.map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
    format!("\n{title}\n\n| {} |\n|{}\n{rows}", columns.join(" | "), " --- |".repeat(columns.len()))
}

fn topic(controls: &[Control]) -> String {
    let title = format!("## {}", controls[0].topic);
    let start = |control: &Control| vec![format!("`{}`", control.name), control.number.to_string()];
    if controls[0].methods == Methods::Neither {
        let row = |control: &Control| [start(control), vec![control.help.into()]].concat();
        return table(&title, &["name", "number", "why"], controls.iter().map(row));
    }
    let row = |control: &Control| {
        let accepted = if bits::of(control.name).is_empty() { control.accepted() } else { "a bitmap".into() };
        [start(control), vec![control.default(), accepted, control.methods.name().into(), control.help.into()]].concat()
    };
    table(&title, &["name", "number", "default", "takes", "method", "meaning"], controls.iter().map(row))
}

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    page.extend(ALL.chunk_by(|a, b| a.topic == b.topic).map(topic));
    let attributes = ATTRIBUTES.iter().map(|it| {
        vec![format!("`{}`", it.name), it.number.to_string(), format!("{:?}", it.kind).to_lowercase(), it.help.into()]
    });
    let title = "## Attributes\n\nA classic solve reports these under `attributes` in its JSON result.";
    page += &table(title, &["name", "number", "type", "meaning"], attributes);
    page += "\n## Bitmaps\n\nA bitmap is the sum of the values that apply. The value of bit n is 2 to the power n.\n";
    for name in ALL.iter().map(|it| it.name).chain(["status"]).filter(|name| !bits::of(name).is_empty()) {
        let rows = bits::of(name).iter().map(|&(value, help)| vec![value.to_string(), help.into()]);
        page += &table(&format!("### `{name}`"), &["value", "meaning"], rows);
    }
    page
}

#[test]
fn the_page_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/controls.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == page();
    assert!(is_current, "run `UPDATE_DOCS=1 cargo test --lib controls::page`");
}

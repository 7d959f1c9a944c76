//! No text crashes or hangs the server.

use super::client::Client;
use crate::support::project;

const EXAMPLES: [&str; 5] = ["first", "blend/blend", "heat/heat", "water/water", "refinery/refinery"];
const FEATURES: [&str; 13] = [
    "completion",
    "hover",
    "signatureHelp",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "rename",
    "codeAction",
    "documentSymbol",
    "semanticTokens/full",
    "inlayHint",
    "formatting",
];

fn example(name: &str) -> String {
    std::fs::read_to_string(project(&format!("examples/{name}.slpm"))).unwrap()
}

/// Also makes the server check the text as it is now.
fn probe(client: &mut Client, turn: usize, offset: usize) {
    let feature = FEATURES[turn % FEATURES.len()];
    if let Err(error) = client.ask_at(feature, "m.slpm", offset, "renamed") {
        assert_eq!(error.code, -32803, "{feature} at {offset}: {}\n{}", error.message, client.text("m.slpm"));
    }
}

/// Types the examples a character at a time.
fn type_examples(step: usize) {
    for name in EXAMPLES {
        let (text, mut client) = (example(name), Client::start(&[("m.slpm", "")]));
        let mut typed = 0;
        for (turn, end) in text.char_indices().map(|(start, it)| start + it.len_utf8()).step_by(step).enumerate() {
            client.splice("m.slpm", typed..typed, &text[typed..end]);
            probe(&mut client, turn, end);
            typed = end;
        }
        client.finish();
    }
}

#[test]
fn prefixes_of_the_examples() {
    // An unoptimised server takes minutes over all of them; `.ci/run` names an optimised one in `$SLPC`.
    type_examples(if std::env::var_os("SLPC").is_some() { 1 } else { 23 });
}

#[test]
fn random_edits_of_the_examples() {
    let scraps: Vec<_> =
        "( ) [ ] { } , ; : . .. \" ' # ## \n \r\n 😀 é − = ^ - 1e999 in for if var fn use data sum( std."
            .split(' ')
            .collect();
    let mut random = fastrand::Rng::with_seed(6);
    for name in EXAMPLES {
        let (original, mut client) = (example(name), Client::start(&[("m.slpm", "")]));
        for turn in 0..if std::env::var_os("SLPC").is_some() { 2000 } else { 100 } {
            if turn % 10 == 0 {
                client.open("m.slpm", &original);
            }
            let text = client.text("m.slpm");
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + random.usize(..12));
            // No position lies between the two characters of a line end.
            if !text[..start].ends_with('\r') && !text[..end].ends_with('\r') {
                client.splice("m.slpm", start..end, random.choice(&scraps).unwrap());
                probe(&mut client, turn, start);
            }
        }
        client.finish();
    }
}

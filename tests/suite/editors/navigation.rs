use super::client::{Client, covered, each, edited};
use serde_json::{Value, json};

const MODEL: &str = r#"use std.blend;
use "sets.slpm";
## Dollars a tonne.
param cost[Feeds];
data Feeds, cost from "feeds.csv";
var buy[Feeds] >= 1;
minimize spend: sum(cost[f] * buy[f] for f in Feeds);
constraint mix[g in Feeds]: 1 + buy[g] * buy[g] <= blend.rvp_index(9) + sqrt(4);
constraint idle: 0 <= 1 + 0 * buy["a"];
option iterlimit = 50;
"#;
const SETS: &str = "set Feeds;\n";
const OTHER: &str = "use \"../sets.slpm\";\nparam p[Feeds];\n";

fn start() -> Client {
    let files =
        [("m.slpm", MODEL), ("sets.slpm", SETS), ("more/o.slpm", OTHER), ("feeds.csv", "Feeds,cost\na,1\nb,2\n")];
    let mut client = Client::start(&files);
    // A lint shows that the model has been instantiated.
    client.expect("m.slpm", &["W0904"]);
    client
}

#[test]
fn hover_tells_of_every_kind_of_name() {
    let mut client = start();
    for (needle, parts) in [
        ("cost[f]", &["param cost[Feeds];", "Dollars a tonne.", "indexed by `[Feeds]`", "2 entries"][..]),
        ("Feeds]", &["set Feeds;", "2 members"]),
        ("spend", &["objective, linear"]),
        ("mix", &["2 rows", "nonlinear because of `buy[g] * buy[g]`"]),
        ("f] *", &["index over `Feeds`"]),
        ("sqrt", &["sqrt(x)", "square root"]),
        ("rvp_index", &["vapour pressure", "std.blend"]),
        ("blend.rvp", &["petroleum blends"]),
        ("iterlimit", &["option iterlimit", "Default"]),
    ] {
        let hover = client.ask("hover", "m.slpm", needle)["contents"]["value"].to_string();
        assert!(parts.iter().all(|part| hover.contains(part)), "{hover}");
    }
    client.finish();
}

#[test]
fn definitions_and_references_cross_files() {
    let mut client = start();
    let set = client.ask("definition", "m.slpm", "Feeds]");
    assert_eq!((&set["uri"], covered(SETS, &set["range"])), (&json!(client.uri("sets.slpm")), "Feeds"));
    assert_eq!(client.ask("definition", "m.slpm", "f] *")["range"]["start"], json!({"line": 6, "character": 41}));
    assert_eq!(client.ask("definition", "m.slpm", "feeds.csv")["uri"], client.uri("feeds.csv"));
    let function = client.ask("definition", "m.slpm", "rvp_index");
    let library = std::fs::read_to_string(&function["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    assert_eq!(covered(&library, &function["range"]), "rvp_index");

    let references = client.ask("references", "m.slpm", "Feeds]");
    let count = |name| each(&references, "uri").iter().filter(|uri| **uri == client.uri(name)).count();
    assert_eq!(["m.slpm", "sets.slpm", "more/o.slpm"].map(count), [5, 1, 1]);
    assert_eq!(client.ask("documentHighlight", "m.slpm", "g in").as_array().unwrap().len(), 3);
    client.finish();
}

#[test]
fn rename_keeps_the_meaning_or_refuses() {
    let mut client = start();
    let mut rename = |needle: &str, name: &str| client.ask_at("rename", "m.slpm", MODEL.find(needle).unwrap(), name);
    for (needle, name) in
        [("cost", "buy"), ("cost", "f"), ("f] *", "cost"), ("cost", "for"), ("cost", "a b"), ("sqrt", "root")]
    {
        assert_eq!(rename(needle, name).unwrap_err().code, -32803, "{needle} to {name}");
    }
    let (set, parameter, index) =
        (rename("Feeds", "Oils").unwrap(), rename("cost", "price").unwrap(), rename("g in", "f").unwrap());
    let applied = |edit: &Value, name, text| edited(text, &edit["changes"][client.uri(name)]);
    for (name, text) in [("m.slpm", MODEL), ("sets.slpm", SETS), ("more/o.slpm", OTHER)] {
        assert_eq!(applied(&set, name, text), text.replace("Feeds", "Oils"));
    }
    let expected = MODEL.replace("cost", "price").replace("price from", "price = \"cost\" from");
    assert_eq!(applied(&parameter, "m.slpm", MODEL), expected);
    assert_eq!(applied(&index, "m.slpm", MODEL), MODEL.replace("[g", "[f"));
    assert_eq!(covered(MODEL, &client.ask("prepareRename", "m.slpm", "uy[Feeds")), "buy");
    client.finish();
}

#[test]
fn symbols_tokens_and_hints_describe_the_file() {
    let mut client = start();
    assert_eq!(each(&client.ask("documentSymbol", "m.slpm", ""), "name"), ["cost", "buy", "spend", "mix", "idle"]);
    assert_eq!(each(&client.request("workspace/symbol", json!({"query": "fee"})).unwrap(), "name"), ["Feeds"]);

    let hints = client.ask("inlayHint", "m.slpm", "");
    assert_eq!(each(&hints, "label"), ["2 entries", "2 variables", "2 rows"]);
    assert_eq!(hints[1]["position"], json!({"line": 5, "character": "var buy[Feeds]".len()}));

    let data: Vec<usize> =
        serde_json::from_value(client.ask("semanticTokens/full", "m.slpm", "")["data"].take()).unwrap();
    let types = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let tokens: Vec<_> =
        data.chunks(5).map(|it| (it[0], it[1], it[2], types[it[3]].as_str().unwrap(), it[4])).collect();
    assert_eq!(tokens[1..3], [(3, 6, 4, "variable", 0b11), (0, 5, 5, "type", 0)]);
    client.finish();
}

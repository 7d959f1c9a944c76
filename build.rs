//! Generates the parser, embeds the standard library, and finds CBC.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    for input in ["build.rs", "grammar", "stdlib"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let output = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    lalrpop::Configuration::new().set_out_dir(&output).process_dir("grammar").expect("the grammar is valid");
    list_standard_library(&output);
    find_cbc();
}

/// Writes an array of each module's name and source.
fn list_standard_library(output: &Path) {
    let files = fs::read_dir("stdlib").into_iter().flatten().flatten();
    let mut entries: Vec<String> = files
        .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".slpm")?.to_owned()))
        .map(|name| format!(r#"("{name}", include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/stdlib/{name}.slpm")))"#))
        .collect();
    entries.sort();
    fs::write(output.join("stdlib.rs"), format!("&[{}]", entries.join(", "))).expect("OUT_DIR is writable");
}

/// Tells a machine without CBC what to install.
fn find_cbc() {
    // The link line is left to `coin_cbc` and the Clp bindings, which name only the libraries that they call.
    match pkg_config::Config::new().cargo_metadata(false).probe("cbc") {
        Ok(library) => {
            library.link_paths.iter().for_each(|path| println!("cargo::rustc-link-search={}", path.display()))
        }
        Err(_) => println!(
            "cargo::error=slpc needs CBC and pkg-config. On Debian or Ubuntu: apt-get install coinor-libcbc-dev pkg-config"
        ),
    }
}

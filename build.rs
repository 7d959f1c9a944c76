//! Generates the parser, embeds the standard library, finds CBC, and gives the command the C interface.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const HEADER: &str = "include/xslp.h";
const SHIM: &str = "src/solver/lp/cbc/interruptible.cpp";

fn main() {
    for input in ["build.rs", "grammar", "stdlib", HEADER, SHIM] {
        println!("cargo::rerun-if-changed={input}");
    }
    let output = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    lalrpop::Configuration::new().set_out_dir(&output).process_dir("grammar").expect("the grammar is valid");
    list_standard_library(&output);
    find_cbc(&output);
    export_interface_from_command();
}

/// A library of user functions may call the C interface, and the loader then looks for it in the command.
fn export_interface_from_command() {
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        let header = fs::read_to_string(HEADER).expect("the header is part of the package");
        let declarations = header.lines().filter_map(|line| line.strip_prefix("int ").or(line.strip_prefix("double ")));
        for (name, _) in declarations.filter_map(|declaration| declaration.split_once('(')) {
            println!("cargo::rustc-link-arg-bins=-Wl,--undefined={name},--export-dynamic-symbol={name}");
        }
    }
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

/// Compiles our one C++ function against the headers of the CBC in use, or tells a machine without one what to install.
fn find_cbc(output: &Path) {
    let headers: Vec<PathBuf> = match env::var_os("DEP_CBC_INCLUDE") {
        Some(bundled) => {
            embed_cpp_library_in_command(output);
            env::split_paths(&bundled).collect()
        }
        None => {
            // The link line is left to `coin_cbc` and the Clp bindings, which name only the libraries that they call.
            let Ok(library) = pkg_config::Config::new().cargo_metadata(false).probe("cbc") else {
                let remedy = "apt-get install coinor-libcbc-dev pkg-config; or build it with `--features bundled-cbc`";
                return println!("cargo::error=slpc needs CBC. On Debian or Ubuntu: {remedy}");
            };
            library.link_paths.iter().for_each(|path| println!("cargo::rustc-link-search={}", path.display()));
            embed_cbc_in_command(&library, output);
            library.include_paths
        }
    };
    let mut build = cc::Build::new();
    // The macros are those with which CoinUtils's headers find the standard library.
    for name in ["HAVE_CMATH", "HAVE_CFLOAT", "HAVE_STDINT_H"] {
        build.define(name, None);
    }
    build.cpp(true).std("c++11").warnings(false).includes(headers).file(SHIM).compile("slpc_cbc");
}

/// Loading the C++ library is a seventh of a small solve, so the command takes its archive if there is one.
fn embed_cpp_library_in_command(output: &Path) {
    let mut compiler = cc::Build::new().cpp(true).get_compiler().to_command();
    let answer = compiler.arg("-print-file-name=libstdc++.a").output().map(|it| it.stdout).unwrap_or_default();
    // The linker prefers the shared library, unless it first meets a folder that holds only the archive.
    let (archive, folder) = (PathBuf::from(String::from_utf8_lossy(&answer).trim()), output.join("archive"));
    let copy = || fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join("libstdc++.a"), fs::read(&archive)?));
    if archive.is_absolute() && copy().is_ok() {
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
}

/// Loading CBC's shared libraries takes as long as a small solve, so the command takes its archives if they link.
fn embed_cbc_in_command(library: &pkg_config::Library, output: &Path) {
    let archives =
        ["CbcSolver", "Cbc", "Cgl", "OsiClp", "Clp", "Osi", "CoinUtils"].map(|name| format!("-l:lib{name}.a"));
    // Only a whole archive outranks the shared library that comes before it on the link line.
    let arguments = [format!("-Wl,--whole-archive,{},--no-whole-archive", archives.join(",")), "-lstdc++".to_owned()];
    let trial = output.join("trial.c");
    fs::write(&trial, "int main(void) { return 0; }").expect("OUT_DIR is writable");
    let mut linker = Command::new("cc");
    linker.args(["-fPIE", "-pie", "-o"]).arg(output.join("trial")).arg(&trial).args(&arguments);
    linker.args(library.link_paths.iter().map(|path| format!("-L{}", path.display())));
    linker.args(library.libs.iter().map(|name| format!("-l{name}")));
    if env::var("HOST") == env::var("TARGET") && linker.output().is_ok_and(|linked| linked.status.success()) {
        arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
}

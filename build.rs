//! Finds CBC, so that a machine without it gets told what to install.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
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

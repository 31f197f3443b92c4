//! Lists the files in `specs/`, so that adding a built-in panel touches no Rust file.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=specs");
    let mut ids = Vec::new();
    for entry in fs::read_dir("specs")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        // An editor's lock file is hidden, but has the same ending.
        if let Some(id) = name.strip_suffix(".toml")
            && !id.starts_with('.')
        {
            ids.push(id.to_owned());
        }
    }
    ids.sort();

    let mut table = String::from("&[\n");
    for id in ids {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/specs/", {id:?}, ".toml")"#);
        table += &format!("    BuiltIn {{ id: {id:?}, spec: include_str!({path}) }},\n");
    }
    table += "]\n";
    let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR for a build script");
    fs::write(Path::new(&folder).join("built_in.rs"), table)
}

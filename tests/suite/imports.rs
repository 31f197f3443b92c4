//! Imports run one way: down the list of folders, and never round in a circle within one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

/// A folder may import only those before it.
const FOLDERS: [&str; 16] = [
    "support",
    "signal",
    "capture",
    "bus",
    "measure",
    "panel",
    "wiring",
    "picture",
    "verdict",
    "explain",
    "synth",
    "report",
    "protocols",
    "buses",
    "job",
    "cli",
];

/// The names that lead to a module or an item from the crate's root.
type Route = Vec<String>;

/// Gives the text of a file in `src/`.
type Read<'a> = &'a dyn Fn(&str) -> Option<String>;

/// What one file declares and refers to, outside its tests.
#[derive(Default)]
struct Source {
    file: String,
    /// The module being visited: the file's own, or one written inside it.
    module: Route,
    children: Vec<Route>,
    references: Vec<Route>,
}

impl Source {
    /// Keeps a path that starts at the crate's root or at a module above.
    fn refer_to(&mut self, path: &[String]) {
        if path.len() < 2 || !matches!(path[0].as_str(), "crate" | "super" | "self") {
            return;
        }
        let mut route = self.module.clone();
        for name in path {
            match name.as_str() {
                "crate" => route.clear(),
                "super" => drop(route.pop()),
                "self" => {}
                _ => route.push(name.clone()),
            }
        }
        self.references.push(route);
    }

    fn follow_use(&mut self, mut path: Vec<String>, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.follow_use(path, &step.tree);
            }
            syn::UseTree::Group(group) => {
                for item in &group.items {
                    self.follow_use(path.clone(), item);
                }
                return;
            }
            syn::UseTree::Name(name) => path.push(name.ident.to_string()),
            syn::UseTree::Rename(rename) => path.push(rename.ident.to_string()),
            syn::UseTree::Glob(_) => path.push("*".to_owned()),
        }
        self.refer_to(&path);
    }

    /// A macro's arguments are only tokens, in which a path is names with `::` between them.
    fn follow_tokens(&mut self, tokens: TokenStream) {
        let mut path = Vec::new();
        let mut colons = 0;
        for token in tokens {
            if matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':') {
                colons += 1;
                continue;
            }
            if colons != 2 {
                self.refer_to(&path);
                path.clear();
            }
            colons = 0;
            match token {
                TokenTree::Ident(name) => path.push(name.to_string()),
                TokenTree::Group(group) => self.follow_tokens(group.stream()),
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
        }
        self.refer_to(&path);
    }
}

impl Visit<'_> for Source {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident == "tests" || item.attrs.iter().any(is_cfg_test) {
            return;
        }
        self.module.push(item.ident.to_string());
        match item.content {
            Some(_) => visit::visit_item_mod(self, item),
            None => self.children.push(self.module.clone()),
        }
        self.module.pop();
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if !item.attrs.iter().any(is_cfg_test) {
            self.follow_use(Vec::new(), &item.tree);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let names: Vec<String> = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        self.refer_to(&names);
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.follow_tokens(call.tokens.clone());
    }

    /// `pub(in crate::cli)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

fn is_cfg_test(attribute: &syn::Attribute) -> bool {
    let Ok(list) = attribute.meta.require_list() else { return false };
    list.path.is_ident("cfg") && ["test", "any (test , fuzzing)"].contains(&list.tokens.to_string().as_str())
}

/// Reads `lib.rs`, and every file that it leads to.
fn read_modules(read: Read) -> BTreeMap<Route, Source> {
    let mut modules = BTreeMap::new();
    let mut unread = vec![Route::new()];
    while let Some(module) = unread.pop() {
        let stem = if module.is_empty() { "lib".to_owned() } else { module.join("/") };
        let mut file = format!("{stem}.rs");
        if read(&file).is_none() {
            file = format!("{stem}/mod.rs");
        }
        let text = read(&file).unwrap_or_else(|| panic!("{file} is missing"));
        let mut source = Source { file, module: module.clone(), ..Source::default() };
        source.visit_file(&syn::parse_file(&text).unwrap());
        unread.extend(source.children.clone());
        modules.insert(module, source);
    }
    modules
}

/// One file's use of another.
struct Import<'a> {
    from: &'a Source,
    to: &'a Source,
    /// The innermost folder that holds both has this many names in its route.
    depth: usize,
}

impl<'a> Import<'a> {
    /// The file or sub-folder of that folder which imports.
    fn importer(&self) -> &'a [String] {
        &self.from.module[..=self.depth]
    }

    /// The file or sub-folder of that folder which is imported, unless it is the folder's own `mod.rs`.
    fn imported(&self) -> Option<&'a [String]> {
        self.to.module.get(..=self.depth)
    }
}

/// All imports but those from a file itself or from the modules below it, which are always allowed.
fn imports(modules: &BTreeMap<Route, Source>) -> Vec<Import<'_>> {
    let mut imports = Vec::new();
    for from in modules.values() {
        for reference in &from.references {
            let mut module = reference.clone();
            while !modules.contains_key(&module) {
                module.pop();
            }
            if !module.starts_with(&from.module) {
                let depth = module.iter().zip(&from.module).take_while(|(a, b)| a == b).count();
                imports.push(Import { from, to: &modules[&module], depth });
            }
        }
    }
    imports
}

fn leads_to(start: &[String], goal: &[String], imports: &[Import]) -> bool {
    let mut seen = BTreeSet::new();
    let mut unvisited = vec![start];
    while let Some(here) = unvisited.pop() {
        if !seen.insert(here) {
            continue;
        }
        for import in imports {
            if import.importer() == here
                && let Some(next) = import.imported()
            {
                unvisited.push(next);
            }
        }
    }
    seen.contains(goal)
}

fn rank(folder: &str) -> Option<usize> {
    FOLDERS.iter().position(|&listed| listed == folder)
}

fn fault_of(import: &Import, all: &[Import]) -> Option<&'static str> {
    let Some(imported) = import.imported() else {
        return Some(if import.depth == 0 { "is only for tests" } else { "declares it" });
    };
    if import.depth == 0 {
        let points_back = rank(&imported[0])? > rank(&import.importer()[0])?;
        return if points_back { Some("is in a later folder") } else { None };
    }
    if leads_to(imported, import.importer(), all) { Some("leads back in a circle") } else { None }
}

/// One line for each broken rule, in the order of the alphabet.
fn faults(read: Read) -> Vec<String> {
    let modules = read_modules(read);
    let mut faults = BTreeSet::new();
    for (module, source) in &modules {
        if module.len() == 1 && rank(&module[0]).is_none() {
            faults.insert(format!("{} is not in the list of folders", source.file));
        }
    }
    let imports = imports(&modules);
    for import in &imports {
        if let Some(fault) = fault_of(import, &imports) {
            faults.insert(format!("{} imports {}, which {fault}", import.from.file, import.to.file));
        }
    }
    faults.into_iter().collect()
}

fn faults_in(files: &[(&str, &str)]) -> Vec<String> {
    let files: BTreeMap<&str, &str> = files.iter().copied().collect();
    faults(&|name| files.get(name).map(|&text| text.to_owned()))
}

#[test]
fn no_import_points_back_or_round() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let faults = faults(&|name| std::fs::read_to_string(src.join(name)).ok());
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn a_circle_is_found_through_uses_paths_macros_and_sub_folders() {
    let faults = faults_in(&[
        ("lib.rs", "mod bus;"),
        ("bus/mod.rs", "mod a; mod b; mod c; mod d; pub use a::A;"),
        ("bus/a.rs", "use super::{b::{B as Other}};"),
        ("bus/b.rs", "fn f() -> Vec<crate::bus::c::C> {}"),
        ("bus/c/mod.rs", "mod inner;"),
        ("bus/c/inner.rs", "fn f() { vec![S { a: super::super::a::A }; 2] }"),
        ("bus/d.rs", "use super::a::A; use super::*;"),
    ]);
    let expected = [
        "bus/a.rs imports bus/b.rs, which leads back in a circle",
        "bus/b.rs imports bus/c/mod.rs, which leads back in a circle",
        "bus/c/inner.rs imports bus/a.rs, which leads back in a circle",
        "bus/d.rs imports bus/mod.rs, which declares it",
    ];
    assert_eq!(faults, expected);
}

#[test]
fn later_folders_unlisted_ones_and_the_root_are_refused_outside_tests() {
    let faults = faults_in(&[
        ("lib.rs", "mod cli; mod extra; mod signal; mod support; mod tests; pub use cli::Flag;"),
        ("support/mod.rs", "#[cfg(test)] mod checks { use crate::{Flag, cli}; }"),
        ("signal/mod.rs", "use crate::{cli, support};"),
        ("extra/mod.rs", ""),
        ("cli/mod.rs", "mod run; use crate::signal::Unit; fn f() { crate::check() }"),
        ("cli/run.rs", "pub(in crate::cli) fn run() {}"),
    ]);
    let expected = [
        "cli/mod.rs imports lib.rs, which is only for tests",
        "extra/mod.rs is not in the list of folders",
        "signal/mod.rs imports cli/mod.rs, which is in a later folder",
    ];
    assert_eq!(faults, expected);
}

//! The shape of the source: folders use only those before them, no files use each other in a circle, the checker stands
//! apart from the engines, and the commands go through the public interface.

mod source;

use std::path::Path;

use source::{Crate, ItemPath, sources};

/// The folders that a user must trust, each of which may use only those before it.
const TRUSTED: &[&str] = &["budget", "graph", "term", "program", "conditions", "syntax", "calculus", "proof"];
const OTHERS: &[&str] = &[
    "analysis",
    "regions",
    "ground",
    "support",
    "stable",
    "regular",
    "time",
    "symbolic",
    "tactic",
    "rewriting",
    "prover",
    "explain",
    "library",
    "cli",
];

/// The files of `prove`, `consistent`, `check`, `analyze`, and of the REPL's queries and changes to the program.
const PUBLIC_ONLY: &[&str] =
    &["prove", "consistent", "check", "analyze", "ask", "verdict", "json", "session", "repl/query", "repl/workspace"];

fn path(text: &str) -> ItemPath {
    text.split("::").filter(|part| !part.is_empty()).map(String::from).collect()
}

#[test]
fn folders_use_only_those_before_them_and_files_form_no_circle() {
    let layers = [TRUSTED, OTHERS].concat();
    let level = |module: &ItemPath| {
        layers.iter().position(|&layer| layer == module[0]).unwrap_or_else(|| panic!("{module:?} is in no layer"))
    };
    let skepsis = Crate::new(sources(Path::new("src"), &[]));
    for module in skepsis.modules().filter(|module| !module.is_empty() && module[0] != "main") {
        for used in skepsis.uses(module) {
            assert!(level(&used) <= level(module), "{module:?} uses {used:?}");
        }
    }
    let circular = skepsis.circular_uses();
    assert!(circular.is_empty(), "\n{}", circular.join("\n"));
}

#[test]
fn there_is_no_unsafe_code() {
    assert!(std::fs::read_to_string("Cargo.toml").unwrap().contains("unsafe_code = \"forbid\""));
}

/// They name public items as `crate::Item`, and everything else lies in a folder.
#[test]
fn the_commands_that_answer_queries_use_only_the_public_interface() {
    for file in PUBLIC_ONLY {
        let text = std::fs::read_to_string(format!("src/cli/{file}.rs")).unwrap();
        for folder in [TRUSTED, OTHERS].concat().into_iter().filter(|&folder| folder != "cli") {
            let is_named = [format!("crate::{folder}"), format!("{{{folder}::"), format!(" {folder}::")]
                .iter()
                .any(|spelling| text.contains(spelling));
            assert!(!is_named, "{file} uses {folder}");
        }
        assert!(!text.contains("teaching"), "{file}");
    }
    // So a method of a public type is public too, or else hidden from them.
    for (module, text) in sources(Path::new("src/library"), &[]) {
        assert!(!text.contains("    pub(crate) "), "{module:?}");
    }
}

#[test]
fn a_circle_is_seen_through_a_re_export_and_through_a_method() {
    let circles = |first: &str, second: &str| {
        let root = "mod a;\nmod b;\npub use a::A;\npub use b::B;";
        let files = [("", root), ("a", first), ("b", second)];
        Crate::new(files.into_iter().map(|(name, text)| (path(name), text.into())).collect()).circular_uses()
    };
    let both = ["a -> b", "b -> a"];
    assert_eq!(circles("use super::B;\nstruct A(B);", "struct B(crate::a::A);"), both);
    assert!(circles("use super::B;\nstruct A(B);", "// Not crate::a::A.\nstruct B;").is_empty());
    let caller = "struct A;\nimpl A {\n    fn one(&self) {\n        self.two()\n    }\n}";
    assert_eq!(circles(caller, "use crate::A;\nimpl A {\n    pub fn two(&self) {}\n}"), both);
}

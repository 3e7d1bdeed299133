//! Which files of a crate use which, read from their text.
//!
//! A file uses another where it names one of its items, through any re-exports, and where it calls on `self` a method
//! that the other adds to the same type.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module of the crate, as in `["ground", "tables"]`, or a path to an item.
pub type ItemPath = Vec<String>;

#[derive(Default)]
struct File {
    /// Without comments, tests and `use` statements.
    code: String,
    /// What each `use` statement brings into scope, by the name that it gets.
    imports: BTreeMap<String, ItemPath>,
    /// The paths of the `use` statements that are no re-exports.
    private_imports: Vec<ItemPath>,
    /// For each type, the methods that this file defines on it.
    methods: BTreeMap<String, BTreeSet<String>>,
}

pub struct Crate {
    files: BTreeMap<ItemPath, File>,
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn first_word(text: &str) -> String {
    text.chars().take_while(|&letter| is_word(letter)).collect()
}

/// The paths that a tree such as `a::{b, c::{d as e}}` stands for, each with the name that it gets.
fn expand(tree: &str) -> Vec<(String, ItemPath)> {
    let Some((prefix, inner)) = tree.split_once('{') else {
        let (path, alias) = tree.split_once(" as ").unwrap_or((tree, ""));
        let path: ItemPath =
            path.split("::").map(|part| part.trim().to_string()).filter(|part| part != "self").collect();
        let name = if alias.is_empty() { path.last().unwrap().clone() } else { alias.trim().to_string() };
        return vec![(name, path)];
    };
    let inner = &inner[..inner.rfind('}').unwrap()];
    let mut depth = 0;
    let is_separator = |letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == ',' && depth == 0
    };
    let branches = inner.split(is_separator).filter(|branch| !branch.trim().is_empty());
    branches.flat_map(|branch| expand(&format!("{prefix}{}", branch.trim()))).collect()
}

impl File {
    fn new(text: &str) -> Self {
        let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let mut file = Self::default();
        let mut implemented = None;
        let mut lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        while let Some(line) = lines.next() {
            let is_public = line.trim_start().starts_with("pub");
            let item = if is_public {
                line.trim_start().split_once(' ').map_or("", |parts| parts.1)
            } else {
                line.trim_start()
            };
            if let Some(tree) = item.strip_prefix("use ") {
                let mut tree = tree.to_string();
                while !tree.ends_with(';') {
                    tree += lines.next().unwrap();
                }
                for (name, path) in expand(tree.trim_end_matches(';')) {
                    if !is_public {
                        file.private_imports.push(path.clone());
                    }
                    file.imports.insert(name, path);
                }
                continue;
            }
            if line.starts_with("impl") && !line.contains(" for ") {
                implemented = line.split(' ').rev().map(first_word).find(|word| word.starts_with(char::is_uppercase));
            } else if line == "}" {
                implemented = None;
            } else if let (Some(owner), Some(signature)) = (&implemented, item.strip_prefix("fn ")) {
                file.methods.entry(owner.clone()).or_default().insert(first_word(signature));
            }
            if !item.starts_with("mod ") {
                file.code += line;
                file.code += "\n";
            }
        }
        file
    }
}

impl Crate {
    pub fn new(texts: Vec<(ItemPath, String)>) -> Self {
        Self { files: texts.into_iter().map(|(module, text)| (module, File::new(&text))).collect() }
    }

    pub fn modules(&self) -> impl Iterator<Item = &ItemPath> {
        self.files.keys()
    }

    /// The module that defines what a path names, as seen from `module`. `None` if it is not of this crate.
    fn resolve(&self, module: &ItemPath, path: &[String]) -> Option<ItemPath> {
        let mut current = module.clone();
        for (place, segment) in path.iter().enumerate() {
            let child = [&current[..], std::slice::from_ref(segment)].concat();
            let is_last = place + 1 == path.len();
            // As in `use smallvec::smallvec`, where the first word is a crate.
            let is_external = |import: &ItemPath| import[0] == *segment && !self.files.contains_key(&child);
            let import = self.files[&current].imports.get(segment).filter(|import| !is_external(import));
            if segment == "crate" {
                current.clear();
            } else if segment == "super" {
                current.pop();
            } else if self.files.contains_key(&child) && !is_last {
                current = child;
            } else if let Some(import) = import {
                return self.resolve(&current, &[import, &path[place + 1..]].concat());
            } else if place > 0 && self.files.contains_key(&child) {
                // The module as a whole, whose items count where they are named.
                return None;
            } else {
                return (place > 0).then_some(current);
            }
        }
        None
    }

    /// The other modules that this one uses.
    pub fn uses(&self, module: &ItemPath) -> BTreeSet<ItemPath> {
        let file = &self.files[module];
        let words = file.code.split(|letter| !is_word(letter) && letter != ':');
        let written = words.map(|word| word.trim_matches(':').split("::").map(String::from).collect());
        let paths: BTreeSet<ItemPath> = written.chain(file.private_imports.iter().cloned()).collect();
        let mut used: BTreeSet<_> = paths.iter().filter_map(|path| self.resolve(module, path)).collect();
        for (owner, defined_here) in &file.methods {
            let home = |module: &ItemPath| self.resolve(module, std::slice::from_ref(owner)).unwrap_or(module.clone());
            for (other, other_file) in &self.files {
                let Some(methods) = other_file.methods.get(owner) else { continue };
                let is_called = |method: &String| file.code.contains(&format!("self.{method}("));
                if home(other) == home(module) && methods.difference(defined_here).any(is_called) {
                    used.insert(other.clone());
                }
            }
        }
        used.remove(module);
        used
    }

    /// Each use that lies on a circle, as `a -> b`.
    pub fn circular_uses(&self) -> Vec<String> {
        let uses: BTreeMap<_, _> = self.files.keys().map(|module| (module, self.uses(module))).collect();
        let reaches = |from: &ItemPath, to: &ItemPath| {
            let mut seen = BTreeSet::new();
            let mut stack = vec![from];
            while let Some(module) = stack.pop() {
                stack.extend(uses[module].iter().filter(|&next| seen.insert(next)));
            }
            seen.contains(to)
        };
        let mut circular = Vec::new();
        for (&module, used) in &uses {
            for other in used.iter().filter(|other| reaches(other, module)) {
                circular.push(format!("{} -> {}", module.join("::"), other.join("::")));
            }
        }
        circular
    }
}

/// Each file under `folder` with its text.
pub fn sources(folder: &Path, module: &[String]) -> Vec<(ItemPath, String)> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let child = [module, &[name.to_string()]].concat();
        if path.is_dir() {
            found.extend(sources(&path, &child));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module = if ["mod", "lib"].contains(&name) { module.to_vec() } else { child };
            found.push((module, std::fs::read_to_string(&path).unwrap()));
        }
    }
    found
}

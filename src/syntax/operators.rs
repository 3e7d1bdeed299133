//! The operators of each dialect. A higher priority binds more loosely, as in Prolog.

use rustc_hash::FxHashMap;

use crate::program::Dialect;

/// An operator's priority and the highest priorities that its operands may have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fixity {
    pub priority: u32,
    pub left: u32,
    pub right: u32,
}

impl Fixity {
    /// `kind` is Prolog's `xfy`, `fx` and so on.
    fn new(priority: u32, kind: &str) -> Self {
        let side = |same: bool| priority.saturating_sub(u32::from(!same));
        Self { priority, left: side(kind.starts_with('y')), right: side(kind.ends_with('y')) }
    }
}

/// The operators that a Prolog program has declared with `op/3`.
#[derive(Default)]
pub(crate) struct Operators(FxHashMap<(String, bool), Fixity>);

impl Operators {
    pub(super) fn declare(&mut self, name: &str, priority: u32, kind: &str) {
        self.0.insert((name.into(), kind.len() == 2), Fixity::new(priority, kind));
    }

    fn declared(&self, name: &str, prefix: bool) -> Option<Fixity> {
        if self.0.is_empty() { None } else { self.0.get(&(name.into(), prefix)).copied() }
    }

    pub(super) fn infix(&self, dialect: Dialect, name: &str) -> Option<Fixity> {
        let (priority, kind) = match (dialect, name) {
            (Dialect::Asp, "..") => (690, "yfx"),
            (Dialect::Asp, "^") => (680, "yfx"),
            (Dialect::Asp, "?") => (670, "yfx"),
            (Dialect::Asp, "&") => (660, "yfx"),
            (_, "+" | "-") => (500, "yfx"),
            (_, "*" | "/") | (Dialect::Asp, "\\") => (400, "yfx"),
            (_, "**") => (200, "xfy"),
            (Dialect::Asp, _) => return None,
            _ if self.declared(name, false).is_some() => return self.declared(name, false),
            (_, ":-" | "-->") => (1200, "xfx"),
            (_, ";") => (1100, "xfy"),
            (_, "->" | "*->") => (1050, "xfy"),
            (_, ",") => (1000, "xfy"),
            (_, "=" | "\\=" | "!=" | "==" | "\\==" | "is" | "=:=" | "=\\=" | "<" | ">" | "=<" | ">=" | "=..")
            | (_, "@<" | "@>" | "@=<" | "@>=" | "as") => (700, "xfx"),
            _ if is_constraint(name) => (700, "xfx"),
            (_, "/\\" | "\\/" | "xor") => (500, "yfx"),
            (_, "//" | "mod" | "rem" | "div" | "<<" | ">>") => (400, "yfx"),
            (_, "^" | ":") => (200, "xfy"),
            _ => return None,
        };
        Some(Fixity::new(priority, kind))
    }

    pub(super) fn prefix(&self, dialect: Dialect, name: &str) -> Option<Fixity> {
        match (dialect, name) {
            (Dialect::Asp, "-" | "~") => Some(Fixity::new(100, "fy")),
            (Dialect::Asp, _) => None,
            _ if self.declared(name, true).is_some() => self.declared(name, true),
            (_, "-" | "+" | "\\") => Some(Fixity::new(200, "fy")),
            (_, "\\+" | "not") => Some(Fixity::new(900, "fy")),
            _ => None,
        }
    }
}

/// Whether this is one of s(CASP)'s comparisons over the rationals.
pub(super) fn is_constraint(name: &str) -> bool {
    matches!(name, "#=" | "#\\=" | "#<>" | "#<" | "#>" | "#=<" | "#>=")
        || matches!(name, ".=." | ".<>." | ".<." | ".>." | ".=<." | ".>=.")
}

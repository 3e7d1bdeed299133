//! Prolog's operators, by which terms are read and printed. A higher priority binds more loosely.

use rustc_hash::FxHashMap;

/// An operator's priority and the highest priorities that its operands may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixity {
    pub priority: u32,
    pub left: u32,
    pub right: u32,
}

impl Fixity {
    /// `kind` is Prolog's `xfy`, `fx` and so on.
    pub fn new(priority: u32, kind: &str) -> Self {
        let side = |same: bool| priority.saturating_sub(u32::from(!same));
        Self { priority, left: side(kind.starts_with('y')), right: side(kind.ends_with('y')) }
    }
}

/// Where an operator stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Affix {
    Prefix,
    Infix,
    Postfix,
}

impl Affix {
    pub fn of_kind(kind: &str) -> Option<Self> {
        match kind {
            "fx" | "fy" => Some(Self::Prefix),
            "xfx" | "xfy" | "yfx" => Some(Self::Infix),
            "xf" | "yf" => Some(Self::Postfix),
            _ => None,
        }
    }
}

/// The standard operators, with the changes that `op/3` has made. The priority 0 takes an operator away.
#[derive(Clone, Default)]
pub(crate) struct Operators(FxHashMap<String, [Option<Fixity>; 3]>);

impl Operators {
    pub fn declare(&mut self, name: &str, affix: Affix, fixity: Fixity) {
        self.0.entry(name.into()).or_default()[affix as usize] = Some(fixity);
    }

    pub fn get(&self, name: &str, affix: Affix) -> Option<Fixity> {
        let declared = self.0.get(name).and_then(|declared| declared[affix as usize]);
        declared.or_else(|| standard(name, affix)).filter(|fixity| fixity.priority > 0)
    }

    /// An infix operator that is as it was before any `op/3`.
    pub fn unchanged_infix(&self, name: &str) -> Option<Fixity> {
        standard(name, Affix::Infix).filter(|&fixity| self.get(name, Affix::Infix) == Some(fixity))
    }

    pub fn is_operator(&self, name: &str) -> bool {
        [Affix::Prefix, Affix::Infix, Affix::Postfix].into_iter().any(|affix| self.get(name, affix).is_some())
    }
}

/// SWI-Prolog's table, with `not`, `::` and the constraints of s(CASP), and `!=`.
fn standard(name: &str, affix: Affix) -> Option<Fixity> {
    let (priority, kind) = match (affix, name) {
        (Affix::Infix, ":-" | "-->" | "=>") => (1200, "xfx"),
        (Affix::Prefix, ":-" | "?-") => (1200, "fx"),
        (Affix::Prefix, "discontiguous" | "dynamic" | "initialization" | "meta_predicate" | "module_transparent")
        | (Affix::Prefix, "multifile" | "public" | "table" | "thread_initialization" | "thread_local" | "volatile") => {
            (1150, "fx")
        }
        (Affix::Infix, "|") => (1105, "xfy"),
        (Affix::Infix, ";") => (1100, "xfy"),
        (Affix::Infix, "->" | "*->") => (1050, "xfy"),
        (Affix::Infix, ",") => (1000, "xfy"),
        (Affix::Infix, "::") => (950, "xfx"),
        (Affix::Prefix, "\\+" | "not") => (900, "fy"),
        (Affix::Infix, ":=") => (800, "xfx"),
        (Affix::Infix, "=" | "\\=" | "!=" | "==" | "\\==" | "=@=" | "\\=@=" | "=.." | "@<" | "@>" | "@=<" | "@>=")
        | (Affix::Infix, "is" | "=:=" | "=\\=" | "<" | ">" | "=<" | ">=" | "as" | ":<" | ">:<") => (700, "xfx"),
        (Affix::Infix, _) if is_constraint(name) => (700, "xfx"),
        (Affix::Infix, ":") => (600, "xfy"),
        (Affix::Infix, "+" | "-" | "/\\" | "\\/") => (500, "yfx"),
        (Affix::Infix, "*" | "/" | "//" | "mod" | "rem" | "div" | "rdiv" | "xor" | "<<" | ">>") => (400, "yfx"),
        (Affix::Infix, "**") => (200, "xfx"),
        (Affix::Infix, "^") => (200, "xfy"),
        (Affix::Prefix, "-" | "+" | "\\") => (200, "fy"),
        (Affix::Prefix, "$") => (1, "fx"),
        _ => return None,
    };
    Some(Fixity::new(priority, kind))
}

/// Whether this is one of s(CASP)'s comparisons over the rationals.
pub(crate) fn is_constraint(name: &str) -> bool {
    matches!(name, "#=" | "#\\=" | "#<>" | "#<" | "#>" | "#=<" | "#>=")
        || matches!(name, ".=." | ".\\=." | ".<>." | ".<." | ".>." | ".=<." | ".>=.")
}

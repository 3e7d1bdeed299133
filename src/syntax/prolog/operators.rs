//! The operators that `op/3` and the libraries declare.

use super::indicators::listed;
use super::shapes::atom_name;
use crate::program::{Affix, Fixity};
use crate::term::{Term, Terms};

/// The operators that ask s(CASP) a query. They differ only in what it prints.
pub(super) const S_CASP_QUERIES: &[&str] = &["?", "??", "?--", "?+-", "?-+", "?++", "?+++", "??+-", "??-+", "??++"];

#[derive(Clone)]
pub(super) struct Declaration {
    pub name: String,
    pub affix: Affix,
    pub fixity: Fixity,
}

/// The arguments of `op/3`.
pub(super) fn operators(terms: &Terms, arguments: &[Term]) -> Option<Vec<Declaration>> {
    let &[priority, kind, names] = arguments else { return None };
    let priority = u32::try_from(terms.as_integer(priority)?).ok().filter(|&priority| priority <= 1200)?;
    let kind = atom_name(terms, kind)?;
    let affix = Affix::of_kind(kind)?;
    let fixity = Fixity::new(priority, kind);
    let declaration = |name| {
        let name = atom_name(terms, name).filter(|&name| name != ",")?;
        Some(Declaration { name: name.into(), affix, fixity })
    };
    listed(terms, names).into_iter().map(declaration).collect()
}

/// The operators that a library declares.
pub(super) fn operators_of_library(library: &str) -> Vec<Declaration> {
    let table: &[(u32, &str, &str)] = match library.trim_start_matches("clp/") {
        "clpfd" => &[
            (760, "yfx", "#<==>"),
            (750, "xfy", "#==>"),
            (750, "yfx", "#<=="),
            (740, "yfx", "#\\/"),
            (730, "yfx", "#\\"),
            (720, "yfx", "#/\\"),
            (710, "fy", "#\\"),
            (700, "xfx", "in"),
            (700, "xfx", "ins"),
            (700, "xfx", "in_set"),
            (450, "xfx", ".."),
            (150, "fx", "#"),
        ],
        "clpb" => &[(300, "fy", "~"), (500, "yfx", "#")],
        "bounds" => &[
            (760, "yfx", "#<=>"),
            (750, "xfy", "#=>"),
            (750, "yfx", "#<="),
            (740, "yfx", "#\\/"),
            (730, "yfx", "#\\"),
            (720, "yfx", "#/\\"),
            (710, "fy", "#\\"),
            (700, "xfx", "in"),
            (550, "xfx", ".."),
        ],
        "scasp" => &S_CASP_QUERIES.iter().chain(&["scasp_dynamic"]).map(|&name| (1150, "fx", name)).collect::<Vec<_>>(),
        _ => &[],
    };
    let declaration = |&(priority, kind, name): &(u32, &str, &str)| {
        Some(Declaration { name: name.into(), affix: Affix::of_kind(kind)?, fixity: Fixity::new(priority, kind) })
    };
    table.iter().filter_map(declaration).collect()
}

//! What `:- initialization(Goal)` could do to the program. The goal is never run, so what it could change is refused.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Clause;
use crate::budget::{Budget, Limit};
use crate::program::Span;
use crate::syntax::diagnostic::Mistake;
use crate::term::{Functor, Term, Terms};

#[derive(Default)]
pub(super) struct Changes {
    pub predicates: Vec<Functor>,
    /// It changes a predicate that the text does not name, which can be any that is dynamic or has no clause.
    pub is_open: bool,
    /// It loads a file.
    pub loads: bool,
}

/// Why a predicate is refused, where the initialization at `span` may change it.
pub(super) fn may_change(signature: &str, span: Span) -> Mistake {
    let what = format!("an initialization that may change {signature}");
    Mistake::unsupported(span, &what, "write its clauses in the file")
}

/// Follows every name in the goal to the clauses of that name, since a term may be called with further arguments.
pub(super) fn changes<'a>(
    terms: &Terms,
    goal: Term,
    clauses: impl Iterator<Item = &'a Clause>,
    budget: &Budget,
) -> Result<Changes, Limit> {
    let mut by_name = FxHashMap::<&str, Vec<Term>>::default();
    for clause in clauses {
        for head in &clause.heads {
            by_name.entry(terms.name(terms.predicate(head.atom))).or_default().push(clause.phrase.root.term);
        }
    }
    let mut changes = Changes::default();
    let mut seen = FxHashSet::default();
    let mut stack = vec![goal];
    while let Some(term) = stack.pop() {
        budget.tick()?;
        let Some((name, arguments)) = terms.shape(term).filter(|_| seen.insert(term)) else { continue };
        let definition = by_name.remove(name);
        match (name, arguments) {
            ("assert" | "asserta" | "assertz" | "retract" | "retractall", &[clause, ..]) => match head(terms, clause) {
                Some(predicate) => changes.predicates.push(predicate),
                None => changes.is_open = true,
            },
            ("assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish", _) => changes.is_open = true,
            ("consult" | "ensure_loaded" | "load_files" | "use_module", [_, ..]) => {
                changes.loads |= definition.is_none()
            }
            _ => {}
        }
        stack.extend(arguments);
        stack.extend(definition.into_iter().flatten());
    }
    Ok(changes)
}

fn head(terms: &Terms, mut clause: Term) -> Option<Functor> {
    while let Some((":-", &[inner, _]) | (":", &[_, inner])) = terms.shape(clause) {
        clause = inner;
    }
    terms.functor_of(clause)
}

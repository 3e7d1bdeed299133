//! Conditional compilation: `:- if`, `:- elif`, `:- else` and `:- endif`.

use super::directives::{Place, places};
use super::indicators::indicator;
use super::provided;
use super::shapes::atom_name;
use crate::program::Span;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::Nesting;
use crate::term::{Functor, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// No branch has been taken yet.
    Waiting,
    Over,
    /// The condition at this place could not be worked out, so each branch from there on is read, and refused.
    Doubtful(Span),
}

/// The open `:- if` directives of a file, innermost last, each with the place of its present branch.
#[derive(Default)]
pub(super) struct Branches(Vec<(Branch, Span)>);

impl Branches {
    pub fn are_all_taken(&self) -> bool {
        self.0.iter().all(|branch| branch.0 == Branch::Taken)
    }

    pub fn leave_out(&self) -> bool {
        self.0.iter().any(|branch| matches!(branch.0, Branch::Waiting | Branch::Over))
    }

    /// Why it is not known whether the text at hand belongs to the program.
    pub fn doubt(&self) -> Option<Mistake> {
        let instead = "keep only the branch that is meant; conditions can be true, fail, and tests of the dialect";
        self.0.iter().find_map(|branch| match branch.0 {
            Branch::Doubtful(span) => Some(Mistake::unsupported(span, "this condition of `:- if`", instead)),
            _ => None,
        })
    }

    /// `holds` is the value of the condition, if that is known.
    pub fn open(&mut self, holds: Option<bool>, span: Span) {
        let before = if self.leave_out() { Branch::Over } else { Branch::Waiting };
        self.enter(before, holds, span);
    }

    pub fn next(&mut self, holds: Option<bool>, span: Span) -> Parsed<()> {
        let (before, _) = self.0.pop().ok_or_else(|| unopened(span))?;
        self.enter(before, holds, span);
        Ok(())
    }

    pub fn close(&mut self, span: Span) -> Parsed<()> {
        self.0.pop().map(drop).ok_or_else(|| unopened(span))
    }

    /// At the end of the file.
    pub fn finish(&mut self) -> Parsed<()> {
        self.0.pop().map_or(Ok(()), |(_, span)| Err(Mistake::new(span, "this branch has no `:- endif`")))
    }

    fn enter(&mut self, before: Branch, holds: Option<bool>, span: Span) {
        let branch = match (before, holds) {
            (Branch::Waiting, Some(true)) => Branch::Taken,
            (Branch::Waiting, Some(false)) => Branch::Waiting,
            (Branch::Waiting, None) => Branch::Doubtful(span),
            (Branch::Doubtful(_), _) => before,
            (Branch::Taken | Branch::Over, _) => Branch::Over,
        };
        self.0.push((branch, span));
    }
}

fn unopened(span: Span) -> Mistake {
    Mistake::new(span, "there is no `:- if` before this")
}

/// The value of the condition of `:- if`, where it does not depend on running the program. `is_current` tells the
/// predicates that have been read.
pub(super) fn condition(
    terms: &mut Terms,
    goal: Term,
    is_current: &dyn Fn(&Terms, Functor) -> Option<bool>,
    nesting: Nesting,
) -> Option<bool> {
    let (name, arguments) = terms.shape(goal)?;
    let name = name.to_owned();
    let arguments = arguments.to_vec();
    let mut value = |goal| condition(terms, goal, is_current, nesting.deeper(Span::default()).ok()?);
    match (name.as_str(), &arguments[..]) {
        ("true", []) => Some(true),
        ("fail" | "false", []) => Some(false),
        ("\\+" | "not", &[inner]) => Some(!value(inner)?),
        (",", &[first, second]) => Some(value(first)? && value(second)?),
        (";", &[first, second]) => Some(value(first)? || value(second)?),
        ("current_prolog_flag", &[flag, value]) if atom_name(terms, flag) == Some("dialect") => {
            Some(atom_name(terms, value)? == "swi")
        }
        ("exists_source", &[file]) => match &places(terms, file)?[..] {
            [Place::Library(library)] if provided::has_library(library) => Some(true),
            _ => None,
        },
        ("current_predicate", &[predicate]) => {
            let predicate = indicator(terms, predicate)?;
            is_current(terms, predicate)
        }
        _ => None,
    }
}

//! The lines that stand only in a section over time.

use super::propositions::{ClauseId, ClauseLiteral};
use crate::program::{Literal, Restatement};
use crate::term::{Kind, Range, Term, Terms};

const BEYOND: &str = "beyond";

/// A `u32` is the number of a range, or of a witness where the line is about one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TimeLine {
    Begin,
    End,
    Restate(Restatement),
    Range(u32, Range),
    /// The range that has all the moments.
    Moments(u32),
    /// Some atom of a predicate, and the place of its clock.
    Clock(Term, usize),
    /// Terms whose values include every moment.
    Pieces(Vec<Term>),
    /// The table for the most general call of a clocked predicate, to be checked at each piece.
    Stock(Term, Vec<Term>),
    /// The witness is some value of the range at which the literal holds, if there is one.
    Witness {
        witness: u32,
        range: u32,
        literal: Literal,
    },
    /// Where the witness's literal holds, or else this event does, the witness lies beyond the start.
    Ahead {
        id: ClauseId,
        clause: Vec<ClauseLiteral>,
        witness: u32,
        start: Term,
        event: Option<Term>,
    },
    /// A witness that lies beyond a term is a successor of it, or lies beyond one.
    Advance {
        id: ClauseId,
        clause: Vec<ClauseLiteral>,
        witness: u32,
        from: Term,
    },
    /// Another clause, with a value for the parameter of a range.
    Instance {
        id: ClauseId,
        clause: Vec<ClauseLiteral>,
        source: ClauseId,
        range: u32,
        value: Term,
    },
    /// The literal holds throughout the range. By `step`, if it failed it would go on failing, and by `end` it cannot.
    Induct {
        id: ClauseId,
        literal: ClauseLiteral,
        range: u32,
        step: ClauseId,
        end: ClauseId,
    },
    /// The answer that a clause amounts to, where one of these values has a range.
    Throughout(Vec<Term>, ClauseId),
}

/// The atom which says that the witness exists, and is a greater integer than the term or a descendant of it. It is no
/// atom of the program.
pub(crate) fn beyond(terms: &mut Terms, witness: u32, term: Term) -> Term {
    let witness = terms.integer(witness.into());
    terms.build(BEYOND, Kind::Internal, &[witness, term])
}

pub(super) fn is_beyond(terms: &Terms, atom: Term) -> bool {
    let is_named = |functor| terms.kind(functor) == Kind::Internal && terms.name(functor) == BEYOND;
    terms.functor_of(atom).is_some_and(is_named)
}

/// For a witness in a lineage, this counts as the parent of the roots.
pub(crate) fn start_of_lineage(terms: &mut Terms) -> Term {
    terms.build("start", Kind::Internal, &[])
}

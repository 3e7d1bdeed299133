//! The rules that `#include <incmode>` stands for. At each step either `query` holds and time stops, or it goes on.
//!
//! ```text
//! #step(0).
//! #step(T+1) :- #step(T), not query(T).
//! query(T) :- #step(T), not #more(T).
//! #more(T) :- #step(T), not query(T).
//! #stop :- #step(T), not #more(T).
//! :- not #stop.
//! ```
//!
//! With the constant `imax`, the first rule also needs `0 < imax`, and the second and the fourth `T < imax - 1`.

use crate::program::{Literal, Rule, RuleId, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::loaded::Loaded;
use crate::term::{Comparison, Functor, Kind, Operator, Term};

pub(super) struct Driver {
    pub step: Functor,
    pub query: Functor,
    /// The second rule.
    pub next: RuleId,
}

/// They become the parts of this statement.
pub(super) fn add(loaded: &mut Loaded, statement: u32, span: Span) -> Parsed<Driver> {
    let Loaded { terms, program, declarations, .. } = loaded;
    let most_steps = declarations.constants.get("imax").map(|&value| terms.as_integer(value));
    let most_steps = most_steps.map(|it| it.ok_or_else(|| Mistake::new(span, "the constant imax must be an integer")));
    let most_steps = most_steps.transpose()?;
    let step = terms.functor("step", 1, Kind::Internal);
    let more = terms.functor("more", 1, Kind::Internal);
    let query = terms.functor("query", 1, Kind::Name);
    if program.predicate(query).is_some() {
        return Err(query_is_reserved(span));
    }
    let stop = terms.build("stop", Kind::Internal, &[]);
    let [zero, one] = [0, 1].map(|number| terms.integer(number));
    let [first, second] = [0, 1].map(Term::variable);
    let mut bound = |time, below: i64| {
        most_steps.map(|most| Literal::Compare(Comparison::Less, time, terms.integer(most.saturating_sub(below))))
    };
    let (may_start, may_go_on, may_advance) = (bound(zero, 0), bound(first, 1), bound(second, 1));
    let mut at = |predicate, time| terms.apply(predicate, &[time]);
    let (is_step, is_last, goes_on) = (at(step, first), at(query, first), at(more, first));
    let advance = [
        Literal::Compute { operator: Operator::Add, result: first, left: second, right: one },
        Literal::Positive(at(step, second)),
        Literal::Negative(at(query, second)),
    ];
    let stops = vec![Literal::Positive(is_step), Literal::Negative(goes_on)];
    let does_not_stop = [Literal::Positive(is_step), Literal::Negative(is_last)];
    let rules: [(Option<Term>, Vec<Literal>, &[&str]); 6] = [
        (Some(at(step, zero)), Vec::from_iter(may_start), &[]),
        (Some(is_step), advance.into_iter().chain(may_advance).collect(), &["_", "T"]),
        (Some(is_last), stops.clone(), &["T"]),
        (Some(goes_on), does_not_stop.into_iter().chain(may_go_on).collect(), &["T"]),
        (Some(stop), stops, &["T"]),
        (None, vec![Literal::Negative(stop)], &[]),
    ];
    let ids = rules.map(|(head, body, names)| {
        let variables = names.iter().map(|&name| name.into()).collect();
        program.add_rule(terms, statement, Rule { heads: Vec::from_iter(head), body, variables, ..Rule::default() })
    });
    program.universe.add_all_integers();
    Ok(Driver { step, query, next: ids[1] })
}

pub(super) fn query_is_reserved(span: Span) -> Mistake {
    let help = "`query(t)` holds at the last step and at no other; give your predicate another name";
    Mistake::with_help(span, "an incremental program cannot define query/1", help)
}

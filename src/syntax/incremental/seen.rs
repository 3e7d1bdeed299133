//! The rules of the `#seen` predicates.

use super::stamps::Stamp;
use crate::program::{Auxiliary, Piece, Role, Rule, Span};
use crate::syntax::loaded::Loaded;
use crate::syntax::scope::{Definition, Scope};
use crate::syntax::tree::{Formula, Head, WrittenRule};
use crate::term::{Comparison, Functor, Kind, Operator, Term, Terms};

/// One `#seen`, whose rules become parts of the `#include` statement.
pub(super) struct Seen {
    pub predicate: Functor,
    pub seen: Functor,
    pub statement: u32,
    pub span: Span,
}

/// The most general atom of a predicate, and that it has been seen by some step.
struct Draft {
    scope: Scope,
    atom: Term,
    step: Term,
    seen: Term,
}

impl Seen {
    /// `#seen(X,T) :- p(X), Stamp <= T + offset.`
    pub fn by_stamp(&self, loaded: &mut Loaded, Stamp { place, offset }: Stamp) -> Vec<WrittenRule> {
        self.declare(loaded, Role::Formula);
        let terms = &mut loaded.terms;
        let mut draft = self.draft(terms);
        let latest = draft.shifted_step(terms, offset);
        let stamp = terms.arguments(draft.atom)[place];
        let is_in_sight = Formula::comparison(Comparison::AtMost, stamp, latest, self.span);
        vec![self.rule(draft.seen, vec![Formula::atom(draft.atom, self.span), is_in_sight], draft.scope)]
    }

    /// `#seen(X,T) :- #step(T), #seen(X,T-1).` and `p(X) :- #seen(X,T).` Each fact is seen at step 0.
    pub fn by_record(&self, loaded: &mut Loaded, steps: Functor) -> Vec<WrittenRule> {
        self.declare(loaded, Role::Library);
        self.see_facts(loaded);
        let terms = &mut loaded.terms;
        let mut lasts = self.draft(terms);
        let earlier = lasts.shifted_step(terms, -1);
        let arguments = [terms.arguments(lasts.atom), &[earlier]].concat();
        let body = [terms.apply(steps, &[lasts.step]), terms.apply(self.seen, &arguments)];
        let body = body.map(|atom| Formula::atom(atom, self.span));
        let holds = self.draft(terms);
        vec![
            self.rule(lasts.seen, body.into(), lasts.scope),
            self.rule(holds.atom, vec![Formula::atom(holds.seen, self.span)], holds.scope),
        ]
    }

    /// An atom of it reads as in `at(a,2) by step 3`.
    fn declare(&self, loaded: &mut Loaded, role: Role) {
        let terms = &loaded.terms;
        let sign = if terms.kind(self.predicate) == Kind::Negated { "-" } else { "" };
        let arity = terms.arity(self.predicate);
        let mut reading = vec![Piece::Text(format!("{sign}{}", terms.name(self.predicate)))];
        for place in 0..arity {
            reading.extend([Piece::Text(if place == 0 { "(" } else { "," }.into()), Piece::Argument(place)]);
        }
        reading.push(Piece::Text(if arity > 0 { ") by step " } else { " by step " }.into()));
        reading.push(Piece::Argument(arity));
        loaded.program.declare_auxiliary(self.seen, Auxiliary { role, reading });
    }

    fn see_facts(&self, loaded: &mut Loaded) {
        let Loaded { terms, program, .. } = loaded;
        let facts = program.predicate(self.predicate).map_or(Vec::new(), |it| it.facts.rows().to_vec());
        let zero = terms.integer(0);
        for fact in facts {
            let head = terms.apply(self.seen, &[terms.arguments(fact), &[zero]].concat());
            if let Some(label) = program.label_of_fact(fact) {
                program.add_rule(terms, label.statement, Rule { heads: vec![head], ..Rule::default() });
            }
        }
    }

    fn draft(&self, terms: &mut Terms) -> Draft {
        let mut scope = Scope::default();
        let places = 1..=terms.arity(self.predicate);
        let mut arguments: Vec<_> = places.map(|place| scope.new_variable(&format!("X{place}"))).collect();
        let atom = terms.apply(self.predicate, &arguments);
        let step = scope.new_variable("T");
        arguments.push(step);
        Draft { scope, atom, step, seen: terms.apply(self.seen, &arguments) }
    }

    fn rule(&self, head: Term, body: Vec<Formula>, scope: Scope) -> WrittenRule {
        let head = Head::Disjunction(vec![Formula::atom(head, self.span)]);
        WrittenRule { statement: self.statement, head, body: Formula::all(body, self.span), helpers: Vec::new(), scope }
    }
}

impl Draft {
    fn shifted_step(&mut self, terms: &mut Terms, offset: i128) -> Term {
        if offset == 0 {
            return self.step;
        }
        let offset = terms.integer(offset.clamp(i64::MIN.into(), i64::MAX.into()) as i64);
        self.scope.define(Definition::Compute(Operator::Add, self.step, offset))
    }
}

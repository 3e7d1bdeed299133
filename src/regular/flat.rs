//! Formulas, and rules with their formulas written out.
//!
//! A *formula* is a predicate that is not listed bottom-up, and is instantiated where it is called: one that stands for
//! a piece of a rule, or one of the user's that leaves a variable to its callers. Its atoms are functions of the others,
//! so each slice can have its own copy.

use rustc_hash::FxHashSet;

use crate::analysis::Dependencies;
use crate::budget::Limit;
use crate::program::{Context, Literal, Offsets, Program, Query, Role, Rule};
use crate::term::{Functor, Term, Terms};

/// No more literals are written out for one rule.
const MOST_LITERALS: usize = 2000;

#[derive(Clone)]
pub(super) struct Formulas(FxHashSet<Functor>);

impl Formulas {
    pub fn new(cx: &Context, graph: &Dependencies, query: &Query) -> Result<Self, Limit> {
        let mut unsafe_ones: FxHashSet<_> = cx.program.shown_terms.into_iter().collect();
        unsafe_ones.insert(cx.terms.predicate(query.atom));
        for (_, rule) in cx.program.own_rules() {
            cx.budget.spend(1 + rule.body.len())?;
            if let [head] = rule.heads[..]
                && !cx.terms.is_ground(head)
                && !graph.component(cx.terms.predicate(head)).recursive
                && !binds_head(cx.terms, cx.program, rule)
            {
                unsafe_ones.insert(cx.terms.predicate(head));
            }
        }
        Ok(Self(unsafe_ones))
    }

    pub fn contains(&self, program: &Program, predicate: Functor) -> bool {
        self.0.contains(&predicate) || program.role(predicate).is_some_and(|role| role != Role::Library)
    }

    /// The body of the rule, and then those of the formulas that it calls. Their own variables get new numbers.
    pub fn flatten(&self, cx: &mut Context, rule: &Rule) -> Result<Vec<Flat>, Limit> {
        let mut flat: Vec<_> = rule.body.iter().map(|&literal| Flat { literal, can_bind: true }).collect();
        let mut fresh = rule.variables.len() as u32;
        let mut next = 0;
        while let Some(&Flat { literal, can_bind }) = flat.get(next).filter(|_| flat.len() < MOST_LITERALS) {
            cx.budget.tick()?;
            next += 1;
            let call = match literal {
                Literal::Positive(atom) | Literal::Negative(atom) => atom,
                Literal::Threshold { aggregate, .. } => {
                    fresh += 2;
                    cx.terms.apply(
                        aggregate.elements,
                        &[aggregate.key, Term::variable(fresh - 2), Term::variable(fresh - 1)],
                    )
                }
                _ => continue,
            };
            let predicate = cx.terms.predicate(call);
            let Some(definition) = cx.program.predicate(predicate).filter(|_| self.contains(cx.program, predicate))
            else {
                continue;
            };
            flat[next - 1].can_bind = false;
            let can_bind = can_bind && literal == Literal::Positive(call);
            for (&(id, _), &head) in definition.rules.iter().zip(definition.heads.rows()) {
                let callee = cx.program.rule(id);
                let head = cx.terms.shift(head, fresh);
                if let Some(unifier) = cx.terms.unify(head, call) {
                    let mut instance = |term| {
                        let term = cx.terms.shift(term, fresh);
                        unifier.apply(cx.terms, term)
                    };
                    flat.extend(
                        callee.body.iter().map(|literal| Flat { literal: literal.map(&mut instance), can_bind }),
                    );
                }
                fresh += callee.variables.len() as u32;
            }
        }
        Ok(flat)
    }
}

/// A literal of a rule, or of a formula that it calls.
#[derive(Clone, Copy)]
pub(super) struct Flat {
    pub literal: Literal,
    /// Whether it stands under no negation and in no aggregate, and is no call of a formula.
    pub can_bind: bool,
}

impl Flat {
    /// The atom, if it gives the rule's variables their values.
    pub fn binding_atom(self) -> Option<Term> {
        match self.literal {
            Literal::Positive(atom) if self.can_bind => Some(atom),
            _ => None,
        }
    }
}

/// Which variables of a body move together. The value of an interval of a fixed width counts as its upper bound.
pub(super) fn offsets_of(terms: &Terms, body: &[Flat]) -> Offsets {
    let mut offsets = Offsets::new(terms, body.iter().map(|flat| flat.literal));
    for flat in body {
        if let Literal::Range { value, low, high } = flat.literal
            && offsets.distance(high, low).is_some()
        {
            offsets.link(value, high, 0);
        }
    }
    offsets
}

fn binds_head(terms: &Terms, program: &Program, rule: &Rule) -> bool {
    let binders = rule.body.iter().filter_map(|literal| match *literal {
        Literal::Positive(atom) if program.role(terms.predicate(atom)) != Some(Role::Threshold) => Some(atom),
        _ => None,
    });
    let mut bound = terms.unknowns(&binders.collect::<Vec<_>>()).into_iter().collect();
    rule.bind_by_builtins(terms, &mut bound);
    terms.unknowns(&rule.heads).iter().all(|variable| bound.contains(variable))
}

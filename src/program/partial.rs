//! A rule instance in the making. The prover and the checker both join rule bodies through it, so they agree.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::{Aggregate, Context, Literal, Role, RuleId, Solution, Stop};
use crate::term::{Term, Terms, View};

/// The places of a body's literals, in the order in which to try them. One that is not ready waits.
pub(crate) type Order = Rc<[u32]>;

#[derive(Clone, Debug)]
pub(crate) struct Partial {
    pub rule: RuleId,
    /// The value of each of the rule's variables, as an idempotent substitution.
    pub values: SmallVec<[Term; 6]>,
    /// The literals that were passed over, by place.
    pub waiting: SmallVec<[u32; 4]>,
    order: Order,
    next: u32,
    /// How many of `waiting` have been tried since the last binding.
    tried: u32,
    /// No variable in `values` has this number or a higher one.
    fresh: u32,
    /// Each value has no variable or is the variable itself, so that matching can do the work of unification.
    plain: bool,
    /// A waiting built-in has had a fault, such as overflow. That counts only if the other literals can hold.
    has_fault: bool,
}

/// What a partial instance needs next. The number is the place of the literal, which now counts as done.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Need {
    /// The answers to this canonical call.
    Answers(u32, Term),
    /// Whether this atom, which has no variables and stands under `not`, is true.
    Negation(u32, Term),
    /// Whether the aggregate reaches this ground bound, strictly or not.
    Threshold(u32, Aggregate, Term, bool),
    /// The values that the aggregate can have, each to be equated with the term.
    Values(u32, Aggregate, Term),
    /// Each integer in the range, to be equated with the term.
    Integers(Term, i64, i64),
    /// Nothing: all the literals are done or waiting.
    Complete,
    /// The built-in at this place is false.
    Failed(u32),
}

impl Partial {
    pub fn new(cx: &Context, rule: RuleId, order: Order) -> Self {
        let fresh = cx.program.rule(rule).variables.len() as u32;
        let values = (0..fresh).map(Term::variable).collect();
        Self { rule, values, waiting: SmallVec::new(), order, next: 0, tried: 0, fresh, plain: true, has_fault: false }
    }

    /// A term of the rule under the bindings so far.
    pub fn instance(&self, terms: &mut Terms, term: Term) -> Term {
        terms.instantiate(term, &self.values)
    }

    /// Unifies an atom of the rule with a canonical one, whose variables are its own.
    pub fn bind(&mut self, cx: &mut Context, pattern: Term, atom: Term) -> bool {
        self.tried = 0;
        if self.plain
            && is_flat(cx.terms, atom)
            && let Some(fits) = self.match_closed(cx.terms, pattern, atom)
        {
            return fits;
        }
        let instance = self.instance(cx.terms, pattern);
        let apart = cx.terms.shift(atom, self.fresh);
        self.fresh += cx.terms.variable_bound(atom);
        self.equate(cx, instance, apart)
    }

    /// Unifies two terms that are under the bindings already.
    pub fn equate(&mut self, cx: &mut Context, left: Term, right: Term) -> bool {
        self.tried = 0;
        for (pattern, term) in [(left, right), (right, left)] {
            if self.plain
                && !cx.terms.has_variable(term)
                && (pattern.as_variable().is_some() || cx.terms.is_ground(pattern))
                && let Some(fits) = self.match_closed(cx.terms, pattern, term)
            {
                return fits;
            }
        }
        let Some(unifier) = cx.unify(left, right) else { return false };
        for value in &mut self.values {
            *value = unifier.apply(cx.terms, *value);
        }
        self.plain = (0..)
            .zip(&self.values)
            .all(|(number, &value)| value == Term::variable(number) || !cx.terms.has_variable(value));
        true
    }

    /// A variable in `term` occurs once and matches anything. `None` where a parameter stands in the way, which may be
    /// a near miss. The bindings made so far then stay, since any unifier has them.
    fn match_closed(&mut self, terms: &Terms, pattern: Term, term: Term) -> Option<bool> {
        let mut pairs: SmallVec<[(Term, Term); 8]> = smallvec![(pattern, term)];
        while let Some((mut pattern, term)) = pairs.pop() {
            let agrees = match terms.view(pattern) {
                _ if term.as_variable().is_some() => true,
                View::Variable(number) => {
                    let value = &mut self.values[number as usize];
                    *value = if *value == pattern { term } else { *value };
                    pattern = *value;
                    pattern == term
                }
                _ if terms.is_ground(pattern) && terms.is_ground(term) => pattern == term,
                View::Apply(functor, parts) => {
                    pairs.extend(parts.iter().copied().zip(terms.arguments(term).iter().copied()));
                    terms.functor_of(term) == Some(functor)
                }
                _ => false,
            };
            if !agrees {
                return (!terms.has_parameter(pattern) && !terms.has_parameter(term)).then_some(false);
            }
        }
        Some(true)
    }

    /// Puts back a literal that could not be served. It is tried again after the next binding.
    pub fn postpone(&mut self, place: u32) {
        self.waiting.insert(self.tried as usize, place);
        self.tried += 1;
    }

    /// Works through the built-ins that are ready, up to the first literal that needs outside knowledge.
    pub fn advance(&mut self, cx: &mut Context) -> Result<Need, Stop> {
        let body = &cx.program.rule(self.rule).body;
        loop {
            cx.budget.tick()?;
            let place = if (self.tried as usize) < self.waiting.len() {
                self.waiting.remove(self.tried as usize)
            } else if let Some(&place) = self.order.get(self.next as usize) {
                self.next += 1;
                place
            } else {
                self.raise_fault(cx)?;
                return Ok(Need::Complete);
            };
            let literal = body[place as usize].map(|term| self.instance(cx.terms, term));
            let closed = |term| !cx.terms.has_variable(term);
            let role = |atom| cx.program.role(cx.terms.predicate(atom));
            match literal {
                Literal::Positive(atom) if self.has_fault && self.lacks_value(cx, atom) => self.postpone(place),
                Literal::Positive(atom) if closed(atom) || role(atom) != Some(Role::Threshold) => {
                    return Ok(Need::Answers(place, cx.terms.canonical(atom)));
                }
                Literal::Negative(atom) if closed(atom) => return Ok(Need::Negation(place, atom)),
                Literal::Threshold { aggregate, bound, strict }
                    if closed(aggregate.key) && cx.terms.is_ground(bound) =>
                {
                    return Ok(Need::Threshold(place, aggregate, bound, strict));
                }
                Literal::Value { value, .. } if cx.terms.is_ground(value) => {}
                Literal::Value { aggregate, value } if closed(aggregate.key) => {
                    return Ok(Need::Values(place, aggregate, value));
                }
                _ => match cx.solve(literal, self.rule) {
                    Ok(Solution::Waiting) => self.postpone(place),
                    Ok(Solution::Between(value, low, high)) => return Ok(Need::Integers(value, low, high)),
                    Ok(Solution::Equal(left, right)) if self.equate(cx, left, right) => {}
                    Ok(Solution::Holds(true)) => {}
                    Ok(_) => return Ok(Need::Failed(place)),
                    Err(_) => {
                        self.has_fault = true;
                        self.postpone(place);
                    }
                },
            }
        }
    }

    /// Whether a call of a derived predicate has a variable that a waiting literal was to bind. It might never end.
    fn lacks_value(&self, cx: &Context, call: Term) -> bool {
        let body = &cx.program.rule(self.rule).body;
        let waiting: Vec<_> = self.waiting.iter().flat_map(|&place| body[place as usize].terms()).collect();
        let variables = cx.terms.unknowns(&waiting).into_iter().filter_map(Term::as_variable);
        let values: Vec<_> = variables.map(|number| self.values[number as usize]).collect();
        let unbound = cx.terms.unknowns(&values);
        cx.program.is_derived(cx.terms.predicate(call))
            && cx.terms.unknowns(&[call]).iter().any(|term| term.as_variable().is_some() && unbound.contains(term))
    }

    /// Reports the fault of a built-in that is still waiting.
    fn raise_fault(&self, cx: &mut Context) -> Result<(), Stop> {
        if !self.has_fault {
            return Ok(());
        }
        for &place in &self.waiting {
            let literal = cx.program.rule(self.rule).body[place as usize].map(|term| self.instance(cx.terms, term));
            cx.solve(literal, self.rule)?;
        }
        Ok(())
    }
}

/// Whether each argument of a canonical atom has no variable or is a variable of its own.
fn is_flat(terms: &Terms, atom: Term) -> bool {
    let open = terms.arguments(atom).iter().filter(|&&argument| terms.has_variable(argument));
    !terms.has_variable(atom) || open.zip(0..).all(|(&argument, number)| argument == Term::variable(number))
}

/// A bit for each of the atom's first 32 arguments that has no variable. With a rule's head it selects an [`Order`].
pub(crate) fn bound_arguments(terms: &Terms, atom: Term) -> u32 {
    let arguments = terms.arguments(atom).iter().take(32).enumerate();
    arguments.fold(0, |mask, (place, &term)| mask | u32::from(!terms.has_variable(term)) << place)
}

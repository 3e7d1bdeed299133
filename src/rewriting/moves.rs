//! The moves of the search. They all work on the first h-goal.

use crate::budget::Limit;
use crate::calculus::{Derivation, Inference, Misstep, Step, Trusting, denial_atom};
use crate::program::{Context, DENIAL, Label, Literal, RuleId, Stop};
use crate::support::CounterSupport;
use crate::term::{Kind, Substitution, Term, Terms};

/// What a move costs in steps of the budget, apart from the literals that its substitution runs through.
const COST: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Step(Step),
    /// Gives a value to a variable, as when a built-in waits for it. A proof has no such step, since it is written under the
    /// whole substitution of the derivation.
    Instantiation {
        variable: Term,
        value: Term,
    },
}

impl Move {
    /// A rule for the literal at this place.
    pub(super) fn at(literal: usize, inference: Inference) -> Self {
        Self::Step(Step { h_goal: 0, literal, inference })
    }

    /// A rule that selects no literal.
    pub(super) fn whole(inference: Inference) -> Self {
        Self::at(0, inference)
    }

    /// Resolution with a variant of a rule that is standardized apart, or with a fact.
    pub(super) fn resolution(cx: &Context, derivation: &Derivation, place: usize, label: Label) -> Self {
        let count = cx.program.labelled(label).map_or(0, |rule| cx.program.rule(rule).variables.len());
        Self::at(place, Inference::Resolution(label, Some(new_variables(derivation, count))))
    }

    /// Failure with a counter-support that is standardized apart.
    pub(super) fn failure(terms: &mut Terms, derivation: &Derivation, place: usize, found: &CounterSupport) -> Self {
        let atom = terms.shift(found.instance, derivation.fresh);
        let counter_support = found.atoms.iter().map(|&atom| terms.shift(atom, derivation.fresh)).collect();
        Self::at(place, Inference::Failure { atom, counter_support, unfounded: Vec::new() })
    }

    pub(super) fn inference(&self) -> Option<&Inference> {
        match self {
            Self::Step(step) => Some(&step.inference),
            Self::Instantiation { .. } => None,
        }
    }

    /// Whether it is a Resolution or a Contradiction with this hypothesis.
    pub(super) fn uses(&self, hypothesis: Literal) -> bool {
        match self.inference() {
            Some(&Inference::Hypothesis(Some(used)) | &Inference::Contradiction(used)) => used == hypothesis,
            _ => false,
        }
    }

    /// Makes the move, and gives its substitution. After `None` it does not apply, and the derivation is spoilt.
    pub fn apply(&self, cx: &mut Context, derivation: &mut Derivation) -> Result<Option<Substitution>, Limit> {
        let unifier = match self {
            Self::Step(step) => match derivation.apply(cx, &mut Trusting, step) {
                Ok(unifier) => Some(unifier),
                Err(Misstep::Stopped(Stop::Limit(limit))) => return Err(limit),
                Err(_) => None,
            },
            Self::Instantiation { variable, value } => {
                let unifier = cx.terms.unify(*variable, *value);
                unifier.inspect(|unifier| derivation.substitute(cx.terms, unifier))
            }
        };
        let has_bindings = unifier.as_ref().is_some_and(|unifier| !unifier.is_empty());
        let rewritten = if has_bindings { derivation.substituted_literals() } else { 0 };
        cx.budget.spend(COST + 4 * rewritten)?;
        Ok(unifier)
    }
}

fn new_variables(derivation: &Derivation, count: usize) -> Vec<Term> {
    (derivation.fresh..).take(count).map(Term::variable).collect()
}

/// A canonical literal with variables that the derivation does not have yet, and from now on has.
pub(super) fn standardize_apart(terms: &mut Terms, derivation: &mut Derivation, literal: Literal) -> Literal {
    literal.map(|atom| {
        let apart = terms.shift(atom, derivation.fresh);
        derivation.fresh += terms.variable_bound(atom);
        apart
    })
}

/// The canonical head of a normal rule. That of a denial `:- B` is the f of `f :- B, not f`.
pub(super) fn head(cx: &mut Context, rule: RuleId) -> Term {
    let rule = cx.program.rule(rule);
    if let Some(&head) = rule.heads.first() {
        return cx.terms.canonical(head);
    }
    let variables: Vec<_> = (0..).take(rule.variables.len()).map(Term::variable).collect();
    denial_atom(cx.terms, rule.label, &variables)
}

/// The denial of which this atom is the head.
pub(super) fn denial_of(terms: &Terms, atom: Term) -> Option<Label> {
    let functor = terms.functor_of(atom)?;
    if terms.kind(functor) != Kind::Internal || terms.name(functor) != DENIAL {
        return None;
    }
    let number = |place: usize| Some(terms.as_integer(*terms.arguments(atom).get(place)?)? as u32);
    Some(Label { statement: number(0)?, part: number(1)? })
}

//! Values that satisfy the conditions on terms and numbers of a branch. Atoms and built-ins are passed over.
//!
//! Whatever takes a case distinction is left to a step of the checker, so that a search that finds no values has found
//! the proof that there are none.

use rustc_hash::FxHashMap;

use super::normal::{Sorts, variable_bound};
use super::omega::{Omega, Origin, Refutation, value};
use crate::calculus::Misstep;
use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Stop};
use crate::proof::{Branch, LemmaStep, Lemmas, Reason};
use crate::term::{Comparison, Number, Term, Terms};

/// A ground term for each of some variables.
#[derive(Clone, Default)]
pub(super) struct Valuation(pub FxHashMap<Term, Term>);

impl Valuation {
    pub fn term(&self, terms: &mut Terms, term: Term) -> Term {
        terms.map_unknowns(term, |variable| self.0.get(&variable).copied().unwrap_or(variable))
    }

    pub fn number(&self, terms: &mut Terms, sum: &Sum) -> Number {
        sum.map(terms, |terms, term| self.term(terms, term)).constant
    }

    pub fn truth(&self, cx: &mut Context, condition: &Condition) -> Option<bool> {
        condition.map(cx.terms, |terms, term| self.term(terms, term)).truth(cx)
    }
}

pub(super) enum Examined {
    Satisfied(Valuation),
    Refuted(Refutation, Vec<Origin>),
    /// The values that were tried fail, and fail in each branch that this step gives.
    Divided(LemmaStep),
}

pub(super) fn examine(cx: &mut Context, branch: &Branch) -> Result<Examined, Stop> {
    let conditions = &branch.conditions;
    let sorts = Sorts::new(cx, conditions);
    let mut omega = Omega::new(&sorts, cx.budget);
    let point = match omega.decide(conditions)? {
        Ok(point) => point,
        Err(refutation) => return Ok(Examined::Refuted(refutation, omega.origins)),
    };
    let fails = |condition: &Condition| match condition {
        Condition::Linear(sum, Comparison::Unequal) => value(sum, &point).is_zero(),
        Condition::Is(Test::Integral(sum)) => !value(sum, &point).is_int(),
        Condition::Not(Test::Integral(sum)) => value(sum, &point).is_int(),
        _ => false,
    };
    if let Some(place) = conditions.iter().position(fails) {
        return Ok(Examined::Divided(LemmaStep::Open(place)));
    }
    let terms: Vec<_> = conditions.iter().flat_map(Condition::terms).chain(branch.values.iter().copied()).collect();
    cx.budget.spend(8 + 2 * terms.len())?;
    let mut valuation = Valuation::default();
    let mut others = Vec::new();
    for variable in cx.terms.unknowns(&terms) {
        let is_summed = || conditions.iter().filter_map(Condition::sum).any(|sum| sum.coefficient(variable).is_some());
        if sorts.is_number(cx, variable).unwrap_or_else(is_summed) {
            let number = point.get(&variable).cloned().unwrap_or_default();
            valuation.0.insert(variable, cx.terms.number(&number).or(Err(Stop::Effort))?);
        } else {
            others.push(variable);
        }
    }
    if let Some(place) = broken_disequality(cx, conditions, &valuation)? {
        return Ok(Examined::Divided(LemmaStep::Open(place)));
    }
    for variable in others {
        if let Some(step) = choose(cx, conditions, variable, &mut valuation)? {
            return Ok(Examined::Divided(step));
        }
    }
    Ok(Examined::Satisfied(valuation))
}

/// The last one is taken, since opening a disequality adds a simpler one.
fn broken_disequality(
    cx: &mut Context,
    conditions: &[Condition],
    valuation: &Valuation,
) -> Result<Option<usize>, Stop> {
    cx.budget.spend(conditions.len())?;
    Ok(conditions.iter().rposition(|condition| {
        let Condition::Not(Test::Equal(left, right)) = *condition else { return false };
        valuation.term(cx.terms, left) == valuation.term(cx.terms, right)
    }))
}

/// Gives a value to a variable that is in no sum, or else a step that divides its choices.
fn choose(
    cx: &mut Context,
    conditions: &[Condition],
    variable: Term,
    valuation: &mut Valuation,
) -> Result<Option<LemmaStep>, Stop> {
    let count = 1 + conditions.iter().filter(|it| matches!(it, Condition::Not(Test::Equal(..)))).count();
    let mut broken = None;
    for candidate in Domain::new(cx, conditions, variable)?.first(cx, count) {
        valuation.0.insert(variable, candidate);
        broken = broken_disequality(cx, conditions, valuation)?;
        if broken.is_none() {
            return Ok(None);
        }
    }
    Ok(Some(match broken.map(|place| (place, &conditions[place])) {
        Some((place, Condition::Not(Test::Equal(left, right)))) if !left.is_unknown() && !right.is_unknown() => {
            LemmaStep::Open(place)
        }
        _ => LemmaStep::Forms(variable),
    }))
}

/// The terms that the sort and the shapes of a variable allow it.
pub(super) enum Domain {
    Integers,
    /// This function symbol over variables, with any arguments.
    Compounds(Term),
    Constants(Vec<Term>),
}

impl Domain {
    pub fn new(cx: &mut Context, conditions: &[Condition], variable: Term) -> Result<Self, Stop> {
        let universe = &cx.program.universe;
        if universe.has_all_integers() && !conditions.contains(&Condition::Not(Test::Number(variable))) {
            return Ok(Self::Integers);
        }
        let mut shapes = universe.other_shapes(cx.terms);
        cx.budget.spend(shapes.len() * (1 + conditions.len() / 8))?;
        shapes.retain(|&shape| !conditions.contains(&Condition::Not(Test::Shape(variable, cx.terms.predicate(shape)))));
        Ok(match shapes.iter().find(|&&shape| !cx.terms.is_ground(shape)) {
            Some(&compound) => Self::Compounds(compound),
            None => Self::Constants(shapes),
        })
    }

    /// So many of its terms, or all.
    fn first(self, cx: &mut Context, count: usize) -> Vec<Term> {
        match self {
            Self::Integers => (0..count as i64).map(|value| cx.terms.integer(value)).collect(),
            Self::Constants(constants) => constants.into_iter().take(count).collect(),
            Self::Compounds(shape) => {
                let constant = cx.program.universe.constants().first().copied();
                let mut term = constant.unwrap_or_else(|| cx.terms.integer(0));
                let mut next = |_| {
                    term = cx.terms.map_unknowns(shape, |_| term);
                    term
                };
                (0..count).map(&mut next).collect()
            }
        }
    }
}

/// An instance of the pattern at which the conditions hold.
pub(super) fn sample(cx: &mut Context, pattern: Term, conditions: &[Condition]) -> Result<Option<Term>, Stop> {
    let fresh = variable_bound(cx, pattern, conditions);
    let mut open = vec![Branch { conditions: conditions.to_vec(), values: vec![pattern], fresh, ..Branch::default() }];
    while let Some(branch) = open.pop() {
        match examine(cx, &branch)? {
            Examined::Satisfied(valuation) => return Ok(Some(valuation.term(cx.terms, branch.values[0]))),
            Examined::Refuted(..) => {}
            Examined::Divided(step) => {
                for added in Lemmas::default().division(cx, &branch, &step).map_err(stop)?.into_iter().rev() {
                    open.extend(branch.with(cx, added).map_err(stop)?);
                }
            }
        }
    }
    Ok(None)
}

/// The checker refuses a step that is right only where something is too large for it.
pub(super) fn stop(reason: Reason) -> Stop {
    if let Reason::Misstep(Misstep::Stopped(stop)) = reason {
        return stop;
    }
    tracing::debug!("the checker refuses a step: {reason}");
    Stop::Effort
}

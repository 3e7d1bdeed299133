//! Terms for the variables that a conjunction says exist, in the variables of a branch.
//!
//! Each is chosen by the values at which the branch is being examined, out of finitely many: an end of its interval,
//! a few steps from one, or a point between the two. Where it does not fit other values, those get a witness in turn.

use super::difference::align;
use super::normal::Sorts;
use super::region::Region;
use super::sample::Valuation;
use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Stop};
use crate::proof::LemmaStep;
use crate::term::{Comparison, Number, Numbers, Term};

/// The search for the witnesses of one step.
pub(super) struct Witnesses {
    pub valuation: Valuation,
    /// The number that the branch's next new variable gets.
    pub fresh: u32,
    /// The steps that name the numbers among them. None of these divides the branch.
    pub steps: Vec<LemmaStep>,
}

pub(super) enum Found {
    Instance(Term),
    /// The branch must first say whether this holds.
    Undecided(Condition),
    Nothing,
}

impl Witnesses {
    /// The region's pattern is a pair. Given the branch's term for its first part, finds one for its second.
    pub fn find(&mut self, cx: &mut Context, region: &Region, given: Term) -> Result<Found, Stop> {
        let &[mut known, wanted] = cx.terms.arguments(region.pattern) else { return Ok(Found::Nothing) };
        let mut given = given;
        let point = Region::whole(self.valuation.term(cx.terms, given));
        if region.meet(cx, known, &point)?.is_none() {
            return Ok(Found::Nothing);
        }
        loop {
            let values = match align(cx.terms, known, given) {
                Ok(values) => values,
                Err(test) => return Ok(Found::Undecided(test)),
            };
            let bound = cx.terms.unknowns(&[known]);
            let Some(variable) = cx.terms.unknowns(&[region.pattern]).into_iter().find(|it| !bound.contains(it)) else {
                return Ok(Found::Instance(cx.terms.instantiate(wanted, &values)));
            };
            let own = cx.terms.tuple(&bound);
            let theirs = cx.terms.instantiate(own, &values);
            let pair = cx.terms.tuple(&[own, variable]);
            let witness = match self.one(cx, region, pair, theirs)? {
                Found::Instance(witness) => witness,
                other => return Ok(other),
            };
            known = pair;
            given = cx.terms.tuple(&[theirs, witness]);
        }
    }

    /// `pair` has the variables that have terms already, and the next.
    fn one(&mut self, cx: &mut Context, region: &Region, pair: Term, given: Term) -> Result<Found, Stop> {
        let point = Region::whole(self.valuation.term(cx.terms, given));
        for piece in region.project(cx, pair)?.exact {
            let &[known, next] = cx.terms.arguments(piece.pattern) else { continue };
            let Some(here) = piece.meet(cx, known, &point)? else { continue };
            let mut values = match align(cx.terms, known, given) {
                Ok(values) => values,
                Err(test) => return Ok(Found::Undecided(test)),
            };
            let is_new = next.as_variable() == Some(values.len() as u32);
            if cx.terms.variable_bound(next) as usize <= values.len() {
                return Ok(Found::Instance(cx.terms.instantiate(next, &values)));
            }
            if is_new && piece.conditions.iter().filter_map(Condition::sum).any(|sum| sum.coefficient(next).is_some()) {
                let unknown = Term::variable(self.fresh + 2);
                values.push(unknown);
                let conditions: Vec<_> = piece.conditions.iter().map(|it| it.instantiate(cx.terms, &values)).collect();
                return self.number(cx, unknown, &conditions).map(Found::Instance);
            }
            let sample = here.sample(cx)?;
            return Ok(Found::Instance(cx.terms.arguments(sample)[1]));
        }
        Ok(Found::Nothing)
    }

    /// A term for a number at which the conditions hold.
    fn number(&mut self, cx: &mut Context, unknown: Term, conditions: &[Condition]) -> Result<Term, Stop> {
        let line = Line::new(cx, &self.valuation, unknown, conditions);
        if let Some(value) = &line.exactly {
            return self.named(cx, value.clone());
        }
        for attempt in 0u32.. {
            cx.budget.spend(16 + 4 * conditions.len())?;
            let candidate = line.candidate(attempt);
            let mut value = self.valuation.number(cx.terms, &candidate);
            if let Some(lattice) = &line.lattice {
                value = self.valuation.number(cx.terms, &lattice.point(Number::from(value.floor()).into()));
            }
            let mut valuation = self.valuation.clone();
            valuation.0.insert(unknown, cx.terms.number(&value).or(Err(Stop::Effort))?);
            if conditions.iter().all(|condition| valuation.truth(cx, condition) == Some(true)) {
                let Some(lattice) = &line.lattice else { return self.named(cx, candidate) };
                let index = self.floor(cx, candidate)?;
                return self.named(cx, lattice.point(Sum::of(cx.terms, index)));
            }
        }
        Err(Stop::Effort)
    }

    /// Among the integers the sum is one, at least at the values in hand.
    fn named(&mut self, cx: &mut Context, sum: Sum) -> Result<Term, Stop> {
        match (sum.as_unknown(), sum.as_constant()) {
            (Some(variable), _) => Ok(variable),
            (_, Some(constant)) => cx.terms.number(constant).or(Err(Stop::Effort)),
            _ if cx.terms.numbers != Numbers::Rationals && !sum.is_whole() => self.floor(cx, sum),
            _ => {
                let value = self.valuation.number(cx.terms, &sum);
                self.new_variable(cx, &value, LemmaStep::Name(sum))
            }
        }
    }

    fn floor(&mut self, cx: &mut Context, sum: Sum) -> Result<Term, Stop> {
        let value = Number::from(self.valuation.number(cx.terms, &sum).floor());
        if sum.as_constant().is_some() {
            return cx.terms.number(&value).or(Err(Stop::Effort));
        }
        if cx.terms.numbers != Numbers::Rationals && sum.is_whole() {
            return self.named(cx, sum);
        }
        self.new_variable(cx, &value, LemmaStep::Floor(sum))
    }

    fn new_variable(&mut self, cx: &mut Context, value: &Number, step: LemmaStep) -> Result<Term, Stop> {
        let variable = Term::variable(self.fresh);
        self.fresh += 1;
        self.valuation.0.insert(variable, cx.terms.number(value).or(Err(Stop::Effort))?);
        self.steps.push(step);
        Ok(variable)
    }
}

/// The values at which `slope * X + offset` is an integer, which is their index.
struct Lattice {
    slope: Number,
    offset: Sum,
}

impl Lattice {
    fn point(&self, index: Sum) -> Sum {
        (index - &self.offset) * &(Number::ONE / &self.slope)
    }
}

/// What some conditions leave one number, as sums over the other variables.
#[derive(Default)]
struct Line {
    exactly: Option<Sum>,
    /// The bounds that are tightest at the values in hand.
    low: Option<Sum>,
    high: Option<Sum>,
    lattice: Option<Lattice>,
}

impl Line {
    fn new(cx: &mut Context, valuation: &Valuation, unknown: Term, conditions: &[Condition]) -> Self {
        let mut line = Self::default();
        if Sorts::new(cx, conditions).is_integer(unknown) {
            line.lattice = Some(Lattice { slope: Number::ONE, offset: Sum::default() });
        }
        let mut bounds = [Vec::new(), Vec::new()];
        for condition in conditions {
            let Some((sum, slope)) = condition.sum().and_then(|sum| Some((sum, sum.coefficient(unknown)?))) else {
                continue;
            };
            let others = sum.clone().plus(&-slope, &Sum::unknown(unknown));
            let root = others.clone() * &(Number::NEG_ONE / slope);
            match condition {
                Condition::Linear(_, Comparison::Equal) => line.exactly = Some(root),
                Condition::Linear(_, Comparison::Unequal) | Condition::Not(_) => {}
                Condition::Linear(_, comparison) => {
                    let is_upper = comparison.accepts(Number::ZERO.cmp(slope));
                    bounds[usize::from(is_upper)].push((valuation.number(cx.terms, &root), root));
                }
                Condition::Is(test) if line.lattice.is_none() && matches!(test, Test::Integral(_)) => {
                    let sign = if *slope < Number::ZERO { Number::NEG_ONE } else { Number::ONE };
                    line.lattice = Some(Lattice { slope: slope * &sign, offset: others * &sign });
                }
                Condition::Is(_) => {}
            }
        }
        let [lower, upper] = bounds;
        line.low = lower.into_iter().max().map(|bound| bound.1);
        line.high = upper.into_iter().min().map(|bound| bound.1);
        line
    }

    /// A sum to try for the number, or on a lattice for its index, which is then rounded down.
    fn candidate(&self, attempt: u32) -> Sum {
        let direction = if self.low.is_none() && self.high.is_some() { Number::NEG_ONE } else { Number::ONE };
        let start = self.low.clone().or(self.high.clone()).unwrap_or_default();
        if let Some(lattice) = &self.lattice {
            return start * &lattice.slope + &lattice.offset + &(direction * Number::from(attempt)).into();
        }
        let width = match (&self.low, &self.high) {
            (Some(low), Some(high)) => high.clone() - low,
            _ => direction.into(),
        };
        if attempt == 0 { start } else { start.plus(&(Number::ONE / Number::from(attempt)), &width) }
    }
}

//! The ways in which a branch divides by what its conditions mean.
//!
//! Each function gives lists of conditions. Wherever the branch holds, one of the lists does too, for some values of
//! its new variables.

use super::branch::Branch;
use super::line::Reason;
use crate::conditions::{Condition, Outlook, Sum, Test};
use crate::program::{Context, Literal, Stop};
use crate::term::{Comparison, Number, Numbers, Term};

pub(super) type Division = Vec<Vec<Condition>>;

/// With more head atoms than this beside the one that it supports, a rule says nothing about them.
const OTHER_HEADS: usize = 8;

/// A rule instance or a fact that an atom could come from.
pub(super) struct Support {
    /// The equation of the atom with the head, and then the body.
    pub conditions: Vec<Condition>,
    pub other_heads: Vec<Term>,
}

impl Branch {
    /// By a statement that the premises lead to one of the cases. A premise that is not on the branch may fail.
    pub(super) fn by_implication(
        &self,
        cx: &mut Context,
        premises: Vec<Condition>,
        cases: Division,
    ) -> Result<Division, Stop> {
        let mut division = Division::new();
        let mut passed = Vec::new();
        for premise in premises {
            cx.budget.spend(1 + passed.len() + self.conditions.len() / 16)?;
            if premise.truth(cx) != Some(true) && !self.conditions.contains(&premise) {
                division.push([&passed[..], &[premise.negated()]].concat());
                passed.push(premise);
            }
        }
        for case in cases {
            cx.budget.spend(1 + passed.len())?;
            division.push([passed.clone(), case].concat());
        }
        Ok(division)
    }

    pub(super) fn supports(&self, cx: &mut Context, atom: Term) -> Result<Vec<Support>, Reason> {
        let predicate = cx.terms.predicate(atom);
        if cx.program.refused.contains_key(&predicate) {
            return Err(Reason::Refused);
        }
        let Some(definition) = cx.program.predicate(predicate) else { return Ok(Vec::new()) };
        let of_fact = |fact| Support { conditions: vec![Condition::equal(atom, fact)], other_heads: Vec::new() };
        let mut supports: Vec<_> = definition.facts.candidates(cx.terms, atom).into_iter().map(of_fact).collect();
        for &(rule, place) in &definition.rules {
            let rule = cx.program.rule(rule);
            cx.budget.spend(1 + rule.body.len()).map_err(Stop::from)?;
            let mut other_heads: Vec<_> = rule.heads.iter().map(|&head| cx.terms.shift(head, self.fresh)).collect();
            let mut conditions = vec![Condition::equal(atom, other_heads.remove(place as usize))];
            for literal in &rule.body {
                conditions.extend(Condition::of_literal(literal.map(|term| cx.terms.shift(term, self.fresh))));
            }
            supports.push(Support { conditions, other_heads });
        }
        Ok(supports)
    }

    pub(super) fn open(&self, cx: &mut Context, place: usize) -> Result<Division, Reason> {
        let new = Term::variable(self.fresh);
        Ok(match self.get(place)? {
            &Condition::Is(Test::Atom(atom)) => {
                self.supports(cx, atom)?.into_iter().flat_map(|support| support.alone(cx, atom)).collect()
            }
            &Condition::Is(Test::BuiltIn(literal)) => {
                cx.alternatives(literal).into_iter().map(|alternative| alternative.conditions).collect()
            }
            &Condition::Not(Test::Equal(left, right)) => differences(cx, left, right)?,
            Condition::Is(Test::Integral(sum)) => {
                vec![[new_integer(cx, new)?, vec![above(sum, new, Comparison::Equal)]].concat()]
            }
            Condition::Not(Test::Integral(sum)) => vec![integer_part(cx, sum, new, Comparison::Greater)?],
            Condition::Linear(sum, comparison) => {
                let signs = [Comparison::Equal, Comparison::Less, Comparison::Greater].into_iter().zip([0, -1, 1]);
                let allowed = signs.filter(|(_, sign)| comparison.accepts(sign.cmp(&0)));
                allowed.map(|(comparison, _)| vec![Condition::Linear(sum.clone(), comparison)]).collect()
            }
            _ => return Err(Reason::WrongCondition),
        })
    }

    /// A built-in that is false has no exact alternative that holds.
    pub(super) fn meet(&self, cx: &mut Context, place: usize, alternative: usize) -> Result<Division, Reason> {
        let Condition::Not(Test::BuiltIn(literal)) = *self.get(place)? else { return Err(Reason::WrongCondition) };
        let alternative = cx.alternatives(literal).into_iter().nth(alternative).filter(|it| it.is_exact);
        Ok(self.by_implication(cx, alternative.ok_or(Reason::WrongCondition)?.conditions, Vec::new())?)
    }

    pub(super) fn apart(&self, true_place: usize, false_place: usize) -> Result<Division, Reason> {
        match (self.get(true_place)?, self.get(false_place)?) {
            (&Condition::Is(Test::Atom(first)), &Condition::Not(Test::Atom(second))) => {
                Ok(vec![vec![Condition::equal(first, second).negated()]])
            }
            _ => Err(Reason::WrongCondition),
        }
    }

    pub(super) fn forms(&self, cx: &mut Context, variable: Term) -> Division {
        let universe = &cx.program.universe;
        let mut division =
            Vec::from_iter(universe.has_all_integers().then(|| vec![Condition::Is(Test::Number(variable))]));
        for shape in universe.other_shapes(cx.terms) {
            division.push(vec![Condition::equal(variable, cx.terms.shift(shape, self.fresh))]);
        }
        division
    }

    pub(super) fn floor(&self, cx: &Context, sum: &Sum) -> Result<Division, Reason> {
        Ok(vec![integer_part(cx, sum, Term::variable(self.fresh), Comparison::AtLeast)?])
    }

    pub(super) fn name(&self, cx: &Context, sum: &Sum) -> Result<Division, Reason> {
        let is_integer = sum.is_whole() && cx.program.universe.has_all_integers();
        if !is_integer && cx.terms.numbers != Numbers::Rationals {
            return Err(Reason::NoSuchNumber);
        }
        let new = Term::variable(self.fresh);
        Ok(vec![vec![Condition::Is(Test::Number(new)), above(sum, new, Comparison::Equal)]])
    }

    /// Adds up multiples of linear conditions, and rounds. Only an equation can have a factor of either sign.
    pub(super) fn sum(&self, cx: &Context, multiples: &[(Number, usize)]) -> Result<Division, Reason> {
        use Comparison::*;
        let mut total = Sum::default();
        let mut weakest = Equal;
        for (factor, place) in multiples {
            let Condition::Linear(sum, comparison) = self.get(*place)? else { return Err(Reason::WrongCondition) };
            cx.budget.spend(1 + (1 + sum.parts().len()) * total.parts().len()).map_err(Stop::from)?;
            let comparison = if *factor < Number::ZERO { comparison.flipped() } else { *comparison };
            weakest = match (weakest, comparison) {
                _ if factor.is_zero() => return Err(Reason::WrongFactor),
                (_, Less | AtMost | Unequal) => return Err(Reason::WrongFactor),
                (Greater, _) | (_, Greater) => Greater,
                (AtLeast, _) | (_, AtLeast) => AtLeast,
                _ => Equal,
            };
            total = total.plus(factor, sum);
            if total.is_too_long() {
                return Err(Reason::WrongFactor);
            }
        }
        let (total, comparison) = total.reduced(weakest, |variable| self.is_integer(cx, variable));
        if total.is_too_long() {
            return Err(Reason::WrongFactor);
        }
        Ok(vec![vec![Condition::Linear(total, comparison)]])
    }

    /// Either some element is true that is not listed, or the listed ones bound the aggregate's value.
    pub(super) fn tally(&self, cx: &mut Context, place: usize, elements: &[Term]) -> Result<Division, Reason> {
        let (literal, outlook) = match *self.get(place)? {
            Condition::Is(Test::BuiltIn(literal)) => (literal, Outlook::Best),
            Condition::Not(Test::BuiltIn(literal)) => (literal, Outlook::Worst),
            _ => return Err(Reason::WrongCondition),
        };
        let Literal::Threshold { aggregate, bound, strict } = literal else { return Err(Reason::WrongCondition) };
        if !aggregate.can_tally(cx, elements).map_err(Stop::from)? {
            return Err(Reason::WrongElements);
        }
        let mut division = Division::new();
        for &head in cx.program.predicate(aggregate.elements).map_or(&[][..], |elements| elements.heads.rows()) {
            cx.budget.spend(1 + elements.len()).map_err(Stop::from)?;
            let other = cx.terms.shift(head, self.fresh);
            let mut conditions = vec![Condition::equal(cx.terms.arguments(other)[0], aggregate.key)];
            conditions.push(Condition::of_atom(other, true));
            conditions.extend(elements.iter().map(|&listed| Condition::equal(other, listed).negated()));
            division.push(conditions);
        }
        let known: Vec<_> = elements.iter().map(|&element| (element, self.truth_of(element))).collect();
        let comparison = aggregate.tally(cx.terms, (bound, strict), &known, outlook).ok_or(Reason::WrongElements)?;
        let comparison = Test::BuiltIn(comparison);
        division.push(vec![if outlook == Outlook::Best {
            Condition::Is(comparison)
        } else {
            Condition::Not(comparison)
        }]);
        Ok(division)
    }
}

impl Support {
    /// A true atom has a support whose other head atoms are false, or are that atom.
    fn alone(self, cx: &mut Context, atom: Term) -> Division {
        let mut division = vec![self.conditions];
        let mut doubts = 0;
        for other in self.other_heads {
            let mut ways = vec![Condition::of_atom(other, false)];
            if cx.terms.unify(atom, other).is_some() {
                ways.push(Condition::equal(atom, other));
                doubts += 1;
            }
            if ways.len() == 1 || doubts <= OTHER_HEADS {
                let extended = |old: &Vec<_>| {
                    ways.iter().map(|way| [&old[..], std::slice::from_ref(way)].concat()).collect::<Vec<_>>()
                };
                division = division.iter().flat_map(extended).collect();
            }
        }
        division
    }
}

/// Terms differ where some variable is not what their unifier makes it. Two numbers differ in their values.
fn differences(cx: &mut Context, left: Term, right: Term) -> Result<Division, Reason> {
    if left.is_unknown() || right.is_unknown() {
        let mut division = Division::new();
        let mut numbers = Vec::new();
        for term in [left, right] {
            division.push([&numbers[..], &[Condition::Not(Test::Number(term))]].concat());
            numbers.push(Condition::Is(Test::Number(term)));
        }
        numbers.push(Condition::Linear(Sum::of(cx.terms, left) - &Sum::of(cx.terms, right), Comparison::Unequal));
        division.push(numbers);
        return Ok(division);
    }
    let mut bindings: Vec<_> = cx.terms.unify(left, right).ok_or(Reason::WrongCondition)?.bindings().collect();
    bindings.sort_unstable();
    Ok(bindings.into_iter().map(|(variable, value)| vec![Condition::equal(variable, value).negated()]).collect())
}

fn above(sum: &Sum, variable: Term, comparison: Comparison) -> Condition {
    Condition::Linear(sum.clone() - &Sum::unknown(variable), comparison)
}

fn new_integer(cx: &Context, new: Term) -> Result<Vec<Condition>, Reason> {
    if !cx.program.universe.has_all_integers() {
        return Err(Reason::NoSuchNumber);
    }
    Ok(vec![Condition::Is(Test::Number(new)), Condition::Is(Test::Integral(Sum::unknown(new)))])
}

/// The sum lies above the new integer, as the comparison says, and below the next.
fn integer_part(cx: &Context, sum: &Sum, new: Term, comparison: Comparison) -> Result<Vec<Condition>, Reason> {
    let less_one = sum.clone() - &Number::ONE.into();
    Ok([new_integer(cx, new)?, vec![above(sum, new, comparison), above(&less_one, new, Comparison::Less)]].concat())
}

//! Conditions as text: in the spelling of a dialect, so that they can be part of a query, or in the one that JSON has.
//!
//! In JSON and in ASP a term that is no number lies above all numbers. So that a variable is a number is said outright,
//! unless the other conditions imply it.

use super::print::Printer;
use crate::conditions::{Condition, Sum, Test};
use crate::program::{Dialect, Literal};
use crate::term::Comparison::{self, AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::term::{Kind, Number, Numbers, Term, magnitude, number_text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Dialect,
    Json,
}

/// A linear condition with no negative coefficient on either side, and its constant on the right.
struct Sides {
    left: Sum,
    comparison: Comparison,
    right: Sum,
}

impl Sides {
    fn new(sum: &Sum, mut comparison: Comparison, are_integers: bool) -> Self {
        let mut sum = sum.clone();
        if sum.parts().first().is_some_and(|part| part.1 < Number::ZERO) {
            (sum, comparison) = (sum * &Number::NEG_ONE, comparison.flipped());
        }
        let mut left = Sum::default();
        for (variable, coefficient) in sum.parts().iter().filter(|part| part.1 > Number::ZERO) {
            left.add_part(*variable, coefficient.clone());
        }
        let mut right = left.clone() - &sum;
        let is_whole = are_integers && sum.parts().iter().all(|part| part.1.is_int());
        if is_whole && right.as_constant().is_none() {
            match comparison {
                AtLeast if right.constant.is_one() => (comparison, right.constant) = (Greater, Number::ZERO),
                AtMost if right.constant == Number::NEG_ONE => (comparison, right.constant) = (Less, Number::ZERO),
                _ => {}
            }
        }
        Self { left, comparison, right }
    }

    /// The other side, if the variable alone is a side that is not above it.
    fn above(&self, variable: Term) -> Option<&Sum> {
        match self.comparison {
            Less | AtMost | Equal if self.left.as_unknown() == Some(variable) => Some(&self.right),
            Greater | AtLeast | Equal if self.right.as_unknown() == Some(variable) => Some(&self.left),
            _ => None,
        }
    }

    fn adds(&self, variable: Term) -> bool {
        [&self.left, &self.right].iter().any(|side| side.coefficient(variable).is_some() && side.as_unknown().is_none())
    }
}

struct Speller<'a> {
    printer: Printer<'a>,
    /// `None` for JSON.
    dialect: Option<Dialect>,
    has_fractions: bool,
    integers: Vec<Term>,
    sides: Vec<Sides>,
    congruences: Vec<&'a Sum>,
}

impl Printer<'_> {
    pub fn conditions(&self, conditions: &[Condition], notation: Notation) -> Vec<String> {
        let mut speller = Speller {
            printer: *self,
            dialect: (notation == Notation::Dialect).then_some(self.dialect),
            has_fractions: self.terms.numbers == Numbers::Rationals,
            integers: Vec::new(),
            sides: Vec::new(),
            congruences: Vec::new(),
        };
        for condition in conditions {
            if let Condition::Is(Test::Integral(sum)) = condition {
                speller.integers.extend(sum.as_unknown());
            }
        }
        for condition in conditions {
            match condition {
                Condition::Linear(sum, comparison) => {
                    speller.sides.push(Sides::new(sum, *comparison, speller.are_integers(sum)))
                }
                _ => speller.congruences.extend(condition.sum().filter(|sum| sum.as_unknown().is_none())),
            }
        }
        speller.sides.sort_by_cached_key(|sides| {
            let variables: Vec<_> = sides.left.unknowns().chain(sides.right.unknowns()).collect();
            let place = [AtLeast, Greater, AtMost, Less].iter().position(|&it| it == sides.comparison).unwrap_or(4);
            (sides.comparison != Equal, variables.len(), variables, place)
        });
        speller.all(conditions)
    }
}

impl Speller<'_> {
    fn are_integers(&self, sum: &Sum) -> bool {
        !self.has_fractions || sum.unknowns().all(|variable| self.integers.contains(&variable))
    }

    fn all(&self, conditions: &[Condition]) -> Vec<String> {
        let mut texts = Vec::new();
        // In ASP they are said to be numbers by adding 0 to them where they are next compared.
        let mut unsaid = Vec::new();
        for condition in conditions {
            match *condition {
                Condition::Is(Test::Number(variable)) if self.is_implied(variable) => {}
                Condition::Is(Test::Number(variable))
                    if self.dialect == Some(Dialect::Asp) && self.is_compared(variable) =>
                {
                    unsaid.push(variable)
                }
                Condition::Is(Test::Number(variable)) => texts.push(self.sort(variable, self.has_fractions)),
                Condition::Not(Test::Number(variable)) => {
                    texts.push(self.negated(self.sort(variable, self.has_fractions)))
                }
                Condition::Is(Test::Integral(ref sum)) => texts.extend(sum.as_unknown().map(|it| self.sort(it, false))),
                Condition::Not(Test::Integral(ref sum)) => {
                    texts.extend(sum.as_unknown().map(|variable| self.negated(self.sort(variable, false))))
                }
                _ => {}
            }
        }
        for Sides { left, comparison, right } in &self.sides {
            let [left, right] =
                [left, right].map(|side| match unsaid.iter().position(|&it| side.as_unknown() == Some(it)) {
                    Some(place) => format!("{}+0", self.printer.term(unsaid.remove(place))),
                    None => self.sum(side),
                });
            texts.push(format!("{left} {} {right}", self.symbol(*comparison)));
        }
        let mut others: Vec<_> = conditions.iter().filter_map(|condition| self.other(condition)).collect();
        others.sort_by(|left, right| (left.len(), left).cmp(&(right.len(), right)));
        texts.append(&mut others);
        texts
    }

    fn is_compared(&self, variable: Term) -> bool {
        self.sides
            .iter()
            .any(|sides| [&sides.left, &sides.right].iter().any(|side| side.coefficient(variable).is_some()))
    }

    /// Whether the text of the other conditions says that the variable is a number.
    fn is_implied(&self, variable: Term) -> bool {
        // Prolog's arithmetic would take an expression such as `2+3` too.
        if self.dialect == Some(Dialect::Prolog) && self.printer.program.universe.has_expressions() {
            return false;
        }
        let is_computed = self.integers.contains(&variable)
            || self.sides.iter().any(|sides| sides.adds(variable))
            || self.congruences.iter().any(|sum| sum.coefficient(variable).is_some());
        if is_computed || self.dialect == Some(Dialect::Prolog) {
            return is_computed || self.is_compared(variable);
        }
        let terms = self.printer.terms;
        let is_infimum = |&term: &Term| {
            terms.functor_of(term).is_some_and(|it| (terms.kind(it), terms.name(it)) == (Kind::Internal, "inf"))
        };
        let ceilings = |variable| self.sides.iter().filter_map(move |sides| sides.above(variable));
        // A variable with no other above it is never left to one.
        let is_number = |ceiling: &Sum| {
            ceiling.as_unknown().is_none_or(|other| ceilings(other).all(|it| it.as_unknown().is_none()))
        };
        ceilings(variable).any(is_number) && !self.printer.program.universe.constants().iter().any(is_infimum)
    }

    /// That the term is a number, or else an integer.
    fn sort(&self, variable: Term, may_be_fraction: bool) -> String {
        let name = self.printer.term(variable);
        match self.dialect {
            Some(Dialect::Asp) if self.has_fractions && !may_be_fraction => format!("{name} \\ 1 = 0"),
            Some(Dialect::Asp) => format!("{name}+0 = {name}"),
            _ if may_be_fraction => format!("number({name})"),
            _ => format!("integer({name})"),
        }
    }

    fn negated(&self, text: String) -> String {
        format!("{} {text}", if self.dialect == Some(Dialect::Prolog) { "\\+" } else { "not" })
    }

    fn symbol(&self, comparison: Comparison) -> &'static str {
        let has_constraints = self.has_fractions && !self.printer.program.has_finite_domains;
        let spellings = match comparison {
            _ if self.dialect != Some(Dialect::Prolog) => return comparison.symbol(),
            Equal => ["=:=", "#="],
            Unequal => ["=\\=", "#\\="],
            Less => ["<", "#<"],
            AtMost => ["=<", "#=<"],
            Greater => [">", "#>"],
            AtLeast => [">=", "#>="],
        };
        spellings[usize::from(has_constraints)]
    }

    fn sum(&self, sum: &Sum) -> String {
        let mut text = String::new();
        let mut add = |number: &Number, name: Option<String>| {
            text += match (text.is_empty(), *number < Number::ZERO) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            let size = magnitude(number);
            text += &match name {
                Some(name) if size.is_one() => name,
                Some(name) => format!("{}*{name}", number_text(&size)),
                None => number_text(&size),
            };
        };
        for (variable, coefficient) in sum.parts() {
            add(coefficient, Some(self.printer.term(*variable)));
        }
        if !sum.constant.is_zero() || sum.parts().is_empty() {
            add(&sum.constant, None);
        }
        text
    }

    /// A condition that is neither a sort nor a comparison of sums.
    fn other(&self, condition: &Condition) -> Option<String> {
        let printer = &self.printer;
        Some(match *condition {
            Condition::Is(Test::Integral(ref sum)) if sum.as_unknown().is_none() => self.congruence(sum, Equal),
            Condition::Not(Test::Integral(ref sum)) if sum.as_unknown().is_none() => self.congruence(sum, Unequal),
            Condition::Is(Test::BuiltIn(literal)) => printer.literal(literal),
            Condition::Not(Test::Equal(left, right)) => printer.literal(Literal::Compare(Unequal, left, right)),
            Condition::Not(Test::Shape(term, function)) => {
                format!("{} is no {}", printer.term(term), super::spelling::signature(printer.terms, function))
            }
            _ => return None,
        })
    }

    /// That a sum is an integer, as a remainder of a whole multiple of it.
    fn congruence(&self, sum: &Sum, comparison: Comparison) -> String {
        let mut denominators = sum.clone();
        denominators.add_part(Term::parameter(u32::MAX >> 2), Number::ONE);
        denominators.add_part(Term::parameter((u32::MAX >> 2) - 1), sum.constant.clone());
        let modulus = Number::ONE / denominators.divisor();
        let remainder = (Number::from(sum.constant.ceil()) - &sum.constant) * &modulus;
        let whole = (sum.clone() - &sum.constant.clone().into()) * &modulus;
        let bracketed =
            |sum: &Sum| if sum.as_unknown().is_some() { self.sum(sum) } else { format!("({})", self.sum(sum)) };
        let symbol = self.symbol(comparison);
        let [modulus, rest] = [&modulus, &remainder].map(number_text);
        match self.dialect {
            Some(Dialect::Prolog) if !self.are_integers(sum) => format!("{0} {symbol} floor({0})", self.sum(sum)),
            // Its remainder has the sign of the dividend.
            Some(Dialect::Asp) => format!("{} \\ {modulus} {symbol} 0", bracketed(&(whole - &remainder.into()))),
            _ => format!("{} mod {modulus} {symbol} {rest}", bracketed(&whole)),
        }
    }
}

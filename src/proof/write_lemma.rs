//! Writes lemmas and their steps.

use super::lemma::{Lemma, LemmaStep};
use super::writer::Writer;
use crate::conditions::{Condition, Sum, Test};
use crate::program::Literal;
use crate::term::{Terms, number_text};

impl Writer {
    pub(super) fn lemma(&mut self, terms: &Terms, lemma: &Lemma) -> &mut Self {
        self.word(lemma.universals);
        for conditions in [&lemma.premises].into_iter().chain(&lemma.cases) {
            self.word(":");
            for (place, condition) in conditions.iter().enumerate() {
                if place > 0 {
                    self.attach(",");
                }
                self.condition(terms, condition);
            }
        }
        self
    }

    pub(super) fn lemma_step(&mut self, terms: &Terms, step: &LemmaStep) -> &mut Self {
        match step {
            LemmaStep::Use(id, values) => self.word("use").word(id).section(terms, values),
            LemmaStep::Apply(label, values) => self.word("apply").word(label).section(terms, values),
            LemmaStep::Case(number, values) => self.word("case").word(number).section(terms, values),
            LemmaStep::Decide(condition) => self.word("decide").condition(terms, condition),
            LemmaStep::Open(place) => self.word("open").word(place),
            LemmaStep::Meet(place, alternative) => self.word("meet").word(place).word(alternative),
            LemmaStep::Apart(first, second) => self.word("apart").word(first).word(second),
            LemmaStep::Forms(variable) => self.word("forms").terms(terms, &[*variable]),
            LemmaStep::Floor(sum) => self.word("floor").sum(sum),
            LemmaStep::Name(sum) => self.word("name").sum(sum),
            LemmaStep::Sum(multiples) => {
                self.word("sum");
                for (factor, place) in multiples {
                    self.word(format_args!("{}*#{place}", number_text(factor)));
                }
                self
            }
            LemmaStep::Tally(place, elements) => self.word("tally").word(place).section(terms, elements),
        }
    }

    fn condition(&mut self, terms: &Terms, condition: &Condition) -> &mut Self {
        match condition {
            Condition::Is(test) => self.test(terms, test),
            Condition::Not(test) => self.word("not").test(terms, test),
            Condition::Linear(sum, comparison) => self.sum(sum).word(comparison.symbol()).word(0),
        }
    }

    fn test(&mut self, terms: &Terms, test: &Test) -> &mut Self {
        match *test {
            Test::Atom(atom) => self.word("atom").terms(terms, &[atom]),
            Test::Equal(left, right) => self.word("equal").terms(terms, &[left, right]),
            Test::Number(term) => self.word("number").terms(terms, &[term]),
            Test::Integral(ref sum) => self.word("integer").sum(sum),
            Test::Shape(term, function) => self.word("shape").terms(terms, &[term]).sample(terms, function),
            Test::BuiltIn(Literal::Compare(comparison, left, right)) => {
                self.word("order").terms(terms, &[left]).word(comparison.symbol()).terms(terms, &[right])
            }
            // The other built-ins come onto a branch only from rules, and no line can state one.
            Test::BuiltIn(_) => self,
        }
    }

    fn sum(&mut self, sum: &Sum) -> &mut Self {
        let mut words = Vec::new();
        for (variable, coefficient) in sum.parts() {
            words.push(format!("{}*_{}", number_text(coefficient), variable.as_variable().unwrap_or_default()));
        }
        if !sum.constant.is_zero() {
            words.push(number_text(&sum.constant));
        }
        self.word(format_args!("{{{}}}", words.join(" ")))
    }
}

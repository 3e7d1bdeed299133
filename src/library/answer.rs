//! One answer to a query.

use std::fmt;

use super::model::Model;
use super::options::Options;
use super::reasons::{Derivation, Explanation};
use super::term::{Export, Spelling, Term};
use crate::budget::Limit;
use crate::conditions::Restriction;
use crate::explain::{Trace, Tree, invariant_lines};
use crate::program::{Context, Query};
use crate::prover::{AnswerText, Found, names};
use crate::syntax::{CUT_MARK, Printer};

/// An instance of the query that holds. Variables in it stand for every term that its conditions allow.
///
/// It displays as in `X = f(Y), except X = f(a)`. Two answers are equal if they read the same.
#[derive(Clone, Debug)]
pub struct Answer {
    text: AnswerText,
    /// The values of the variables, and then those that each exception gives them.
    terms: Vec<Term>,
    is_vacuous: bool,
    model: Option<Box<Model>>,
    derivations: Vec<Derivation>,
    explanation: Option<Explanation>,
    invariant: Option<Vec<String>>,
}

impl Answer {
    pub(super) fn new(cx: &mut Context, query: &Query, spelling: &Spelling, found: &Found) -> Self {
        let names = names(cx, query, found.pattern);
        let printer = Printer::new(cx.terms, cx.program, query.dialect).with_names(&names);
        let Restriction { exceptions, conditions } = &found.restriction;
        let mut export = Export::new(printer);
        for &atom in [found.pattern].iter().chain(exceptions) {
            for &value in &cx.terms.arguments(atom)[..query.free] {
                export.add(value);
            }
        }
        Self {
            text: AnswerText::restricted(
                printer,
                &query.variables[..query.free],
                found.pattern,
                exceptions,
                conditions,
            ),
            terms: export.finish(spelling),
            is_vacuous: found.vacuous,
            model: found.model.as_ref().map(|model| Box::new(Model::new(cx, query, spelling, model))),
            derivations: Vec::new(),
            explanation: None,
            invariant: found
                .invariant()
                .map(|invariant| invariant_lines(Printer::new(cx.terms, cx.program, query.dialect), invariant)),
        }
    }

    /// Adds the derivations and the explanation, as far as the options ask for them.
    pub(super) fn add_reasons(
        &mut self,
        cx: &mut Context,
        query: &Query,
        found: &Found,
        options: &Options,
    ) -> Result<(), Limit> {
        if options.derivations {
            self.derivations = Trace::of_answer(cx, query, found)?.into_iter().map(Derivation::new).collect();
        }
        if options.explain {
            self.explanation = Tree::why(cx, query, found)?.map(Explanation::new);
        }
        Ok(())
    }

    /// Each free variable with its value, as text in the query's dialect.
    pub fn bindings(&self) -> &[(String, String)] {
        &self.text.bindings
    }

    /// The instances that the answer leaves out. Each has every free variable, and variables of its own.
    pub fn exceptions(&self) -> impl Iterator<Item = &[(String, String)]> {
        self.text.exceptions.iter().map(Vec::as_slice)
    }

    /// What the variables of the [`bindings`](Self::bindings) must satisfy, as in `A >= 18`. There are none unless
    /// [`Options::answer_form`] allows them. They have the spelling of `where` in JSON, whatever the dialect.
    ///
    /// ```
    /// use skepsis::{AnswerForm, Options, Program};
    ///
    /// let mut options = Options::default();
    /// options.answer_form = AnswerForm::Constraints;
    /// let mut program = Program::from_text("adult(A) :- A >= 18.", &options)?;
    /// assert_eq!(program.prove("adult(A)", &options)?.answers[0].conditions(), ["A >= 18"]);
    /// # Ok::<(), skepsis::Error>(())
    /// ```
    pub fn conditions(&self) -> &[String] {
        &self.text.conditions
    }

    /// The values of the free variables, in the order of [`bindings`](Self::bindings).
    pub fn values(&self) -> &[Term] {
        &self.terms[..self.text.bindings.len()]
    }

    /// The value of a free variable.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        let place = self.text.bindings.iter().position(|(name, _)| name == variable)?;
        Some(&self.terms[place])
    }

    /// The [`exceptions`](Self::exceptions), as values of the free variables in order.
    pub fn excepted_values(&self) -> impl Iterator<Item = &[Term]> {
        self.terms.chunks(self.text.bindings.len().max(1)).skip(1)
    }

    /// Whether the text of some value is cut short for its size. The value itself is whole.
    pub fn is_cut_short(&self) -> bool {
        let mut all = self.text.bindings.iter().chain(self.text.exceptions.iter().flatten());
        all.any(|(_, value)| value.ends_with(CUT_MARK))
    }

    /// Whether it holds because the program has no stable model.
    pub fn is_vacuous(&self) -> bool {
        self.is_vacuous
    }

    /// With [`Options::credulous`]: a stable model in which it is true.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_deref()
    }

    /// With [`Options::derivations`]: one for each instance that its proof goes through.
    pub fn derivations(&self) -> &[Derivation] {
        &self.derivations
    }

    /// With [`Options::explain`]: why it holds.
    pub fn explanation(&self) -> Option<&Explanation> {
        self.explanation.as_ref()
    }

    /// With [`Options::explain`], for an answer that has been proved over time: the statements that hold at every
    /// step and that the proof needs, as in `at all times: not (light(north,green), light(east,green))`.
    pub fn invariant(&self) -> Option<&[String]> {
        self.invariant.as_deref()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text.sentence)
    }
}

impl PartialEq for Answer {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Answer {}

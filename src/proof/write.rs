//! Writes the lines of a proof.

use super::lemma::Method;
use super::line::Line;
use super::propositions::Proposition;
use super::writer::Writer;
use crate::calculus::Inference;
use crate::program::Dialect;
use crate::term::Terms;

/// The first line of a proof, with the version of the format.
pub(crate) const HEADER: &str = "skepsis proof 4";

impl Writer {
    pub fn line(&mut self, terms: &Terms, line: &Line) {
        match line {
            Line::Query { dialect, open_universe, text } => {
                self.word("query").word(if *dialect == Dialect::Prolog { "prolog" } else { "asp" });
                self.word(if *open_universe { "open" } else { "closed" }).query_text(text)
            }
            Line::Cost(costs) => {
                costs.iter().fold(self.word("cost"), |writer, cost| writer.word(cost.priority).word(cost.value))
            }
            Line::Model(atoms, whole) => self.word("model").terms(terms, atoms).section(terms, whole),
            Line::Smaller(inside, outside) => self.word("smaller").terms(terms, inside).section(terms, outside),
            Line::Derivation(values) => self.word("derivation").terms(terms, values),
            Line::Step(step) if (step.h_goal, step.literal) == (0, 0) => self.inference(terms, &step.inference),
            Line::Step(step) => {
                self.word("at").word(step.h_goal + 1).word(step.literal + 1).inference(terms, &step.inference)
            }
            Line::Certificate => self.word("certificate"),
            Line::Order { rule, place, bound, order } => {
                self.word("order").word(rule).word(place).word(bound).word(":").numbers(order)
            }
            Line::Table(call, answers) => self.word("table").terms(terms, &[*call]).section(terms, answers),
            Line::Closed => self.word("closed"),
            Line::Fact(label, values) => self.word("fact").word(label).section(terms, values),
            Line::Atom(Proposition(number), atom) => self.word("atom").numbers(&[*number]).terms(terms, &[*atom]),
            Line::And(Proposition(number), literals) => self.word("and").numbers(&[*number]).clause(literals),
            Line::Gate(id, clause) => self.word("gate").numbers(&[*id]).clause(clause),
            Line::Rule(id, clause, label, values) => {
                self.word("rule").numbers(&[*id]).clause(clause).word(":").word(label).section(terms, values)
            }
            Line::Unfounded(id, clause, atoms) => {
                self.word("unfounded").numbers(&[*id]).clause(clause).section(terms, atoms)
            }
            Line::Clause(id, clause, antecedents) => {
                self.word("clause").numbers(&[*id]).clause(clause).word(":").numbers(antecedents)
            }
            Line::Forget(ids) => self.word("forget").numbers(ids),
            Line::Holds(values, None) => self.word("holds").terms(terms, values),
            Line::Holds(values, Some(id)) => self.word("holds").terms(terms, values).word(":").word(id),
            Line::Shapes(values, parameter) => self.word("shapes").terms(terms, values).section(terms, &[*parameter]),
            Line::Lemma(id, lemma) => self.word("lemma").word(id).lemma(terms, lemma),
            Line::Prove(Method::Directly) => self.word("directly"),
            Line::Prove(Method::Induction) => self.word("induction"),
            Line::LemmaStep(step) => self.lemma_step(terms, step),
            Line::Claim(id, witness) => self.word("claim").word(id).section(terms, witness),
            Line::Time(line) => self.time_line(terms, line),
            Line::Except(values) => self.word("except").terms(terms, values),
            Line::Answer(values, witness) => {
                self.word("answer").terms(terms, values).section(terms, witness.as_deref().unwrap_or_default())
            }
        };
        self.end_line();
    }

    fn inference(&mut self, terms: &Terms, inference: &Inference) -> &mut Self {
        match inference {
            Inference::Resolution(label, values) => {
                self.word("resolution").word(label).section(terms, values.as_deref().unwrap_or_default())
            }
            Inference::Hypothesis(None) => self.word("hypothesis"),
            Inference::Hypothesis(Some(literal)) => self.word("hypothesis").literal(terms, *literal),
            Inference::Contradiction(literal) => self.word("contradiction").literal(terms, *literal),
            Inference::Split(literal) => self.word("split").literal(terms, *literal),
            Inference::Success => self.word("success"),
            Inference::Evaluation => self.word("evaluation"),
            Inference::Failure { atom, counter_support, unfounded } => self
                .word("failure")
                .terms(terms, &[*atom])
                .word(":")
                .terms(terms, counter_support)
                .section(terms, unfounded),
        }
    }
}

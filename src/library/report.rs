//! Derivations and explanations, gathered for a page, a graph or a paper.

use std::fmt;

use super::answer::Answer;
use super::model::Model;
use super::outcome::Outcome;
use super::program::Program;
use crate::explain::{Exhibit, Row, html, latex, tree_dot};

/// The derivations and explanations of any number of queries about one program. The queries must have been asked with
/// [`derivations`](crate::Options::derivations) and [`explain`](crate::Options::explain).
#[derive(Default)]
pub struct Report {
    exhibits: Vec<Exhibit>,
}

impl Report {
    /// Adds an answer to a query.
    pub fn add_answer(&mut self, query: &str, answer: &Answer) {
        self.exhibits.push(Exhibit {
            heading: format!("?- {}. {answer}", query.trim_end_matches('.')),
            tree: answer.explanation().map(|explanation| explanation.0.clone()),
            traces: answer.derivations().iter().map(|derivation| derivation.0.clone()).collect(),
            timeline: rows(answer.model()),
        });
    }

    /// Adds the verdict of a query that has no answer.
    pub fn add_verdict(&mut self, query: &str, outcome: &Outcome) {
        self.exhibits.push(Exhibit {
            heading: format!("?- {}. {}", query.trim_end_matches('.'), outcome.verdict),
            tree: outcome.explanation.as_ref().map(|explanation| explanation.0.clone()),
            traces: Vec::new(),
            timeline: rows(outcome.countermodels.first()),
        });
    }

    /// A page that needs no other file, with the explanations and derivations beside the program's source.
    pub fn html(&self, program: &Program) -> String {
        html(&program.loaded.program, &self.exhibits)
    }

    /// The explanations as one graph for Graphviz.
    pub fn dot(&self) -> String {
        tree_dot(self.exhibits.iter().filter_map(|exhibit| exhibit.tree.as_deref()))
    }

    /// The derivations as LaTeX tables, which need the `amssymb` package.
    pub fn latex(&self) -> String {
        let traces = self.exhibits.iter().flat_map(|exhibit| &exhibit.traces);
        traces.map(|trace| latex(trace)).collect::<Vec<_>>().join("\n")
    }
}

fn rows(model: Option<&Model>) -> Option<(Vec<Row>, String)> {
    model?.timeline().map(|timeline| (timeline.rows.clone(), timeline.ending.clone()))
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.exhibits.iter().map(|exhibit| &exhibit.heading)).finish()
    }
}

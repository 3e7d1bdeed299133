//! Stable models, and the rule instances of a module.

use std::fmt;

use super::term::{Export, Spelling, Term};
use super::timeline::Timeline;
use crate::program::{Context, Dialect, Query};
use crate::prover::{self, AnswerText, RuleInstance, names, shown};
use crate::syntax::{Names, Printer};
use crate::term;

/// How many atoms of a model its text has.
const ATOMS: usize = 200;

/// A stable model of the program, or the part of one that the query depends on. It has only the atoms that `#show` shows.
///
/// It displays as in `{a, p(1), ...}`, with the ellipsis unless it is whole, and with long terms shortened. Where it has a
/// [timeline](Self::timeline), that leaves out the atoms of the steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// The true ones, and then the false ones.
    atoms: Vec<Term>,
    true_count: usize,
    is_whole: bool,
    instance: String,
    text: String,
    timeline: Option<Timeline>,
}

impl Model {
    pub(super) fn new(cx: &mut Context, query: &Query, spelling: &Spelling, model: &prover::Model) -> Self {
        let names = names(cx, query, model.case);
        let printer = Printer::new(cx.terms, cx.program, spelling.dialect).with_names(&names);
        let true_atoms = shown(cx, &model.true_atoms);
        let mut export = Export::new(printer);
        for &atom in true_atoms.iter().chain(&shown(cx, &model.false_atoms)) {
            export.add(atom);
        }
        let mut members = members(printer, model.timeline.as_ref().map_or(&true_atoms, |timeline| &timeline.lasting));
        if !model.is_whole || model.timeline.is_some() {
            members.push("...".into());
        }
        Self {
            atoms: export.finish(spelling),
            true_count: true_atoms.len(),
            is_whole: model.is_whole,
            instance: AnswerText::new(printer.brief(), &query.variables, model.case, &[]).equations(),
            text: format!("{{{}}}", members.join(", ")),
            timeline: model.timeline.as_ref().map(|timeline| Timeline::new(printer, spelling, timeline)),
        }
    }

    /// In the order of terms.
    pub fn true_atoms(&self) -> &[Term] {
        &self.atoms[..self.true_count]
    }

    /// The atoms that the query depends on and that are false here, though not in every stable model by the facts alone.
    pub fn false_atoms(&self) -> &[Term] {
        &self.atoms[self.true_count..]
    }

    /// Whether [`true_atoms`](Self::true_atoms) has every true atom that the program shows.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The values of the query's variables that it was found for, as in `X = a`. Empty if it is for any values.
    pub fn instance(&self) -> &str {
        &self.instance
    }

    /// For a model over unbounded time, where that is a line: its steps. There is none of more than 20,000 steps.
    pub fn timeline(&self) -> Option<&Timeline> {
        self.timeline.as_ref()
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The first atoms of a set, and how many more there are.
fn members(printer: Printer, atoms: &[term::Term]) -> Vec<String> {
    let mut texts: Vec<_> = atoms.iter().take(ATOMS).map(|&atom| printer.brief().term(atom)).collect();
    if atoms.len() > ATOMS {
        texts.push(format!("and {} more", atoms.len() - ATOMS));
    }
    texts
}

pub(crate) fn set_text(printer: Printer, atoms: &[term::Term]) -> String {
    format!("{{{}}}", members(printer, atoms).join(", "))
}

/// A ground instance of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// In the program's dialect.
    pub text: String,
    /// Where the rule is, as `file:line`.
    pub place: String,
}

/// The text, and then the place in a comment.
impl fmt::Display for Instance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}  % {}", self.text, self.place)
    }
}

/// Those of the instances that are not of auxiliary rules.
pub(crate) fn instances(cx: &mut Context, dialect: Dialect, instances: &[RuleInstance]) -> Vec<Instance> {
    let mut spelt = Vec::new();
    for (label, values) in instances {
        if let Some(text) = cx.instance_text(dialect, &Names::default(), *label, values) {
            spelt.push(Instance { text, place: Printer::new(cx.terms, cx.program, dialect).place(*label) });
        }
    }
    spelt
}

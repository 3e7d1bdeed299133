//! What a query came to.

use super::answer::Answer;
use super::model::{Instance, Model};
use super::reasons::Explanation;
use super::term::Spelling;
use crate::budget::Limit;
use crate::explain::{Tree, why_incomplete, why_models_extend};
use crate::program::{Context, Query};
use crate::prover::{AnswerText, Conclusion, Ending, Engine, Settings, Verdict};
use crate::syntax::{Diagnostic, Printer};
use crate::term;

const CLOSED_UNIVERSE: &str =
    "this counts only the terms that the program and the query name; --open-universe assumes that there are more";

/// What a query came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Yes, no or unknown.
    pub verdict: Verdict,
    /// The instances that hold. A query without free variables has one with no bindings, or none.
    pub answers: Vec<Answer>,
    /// Whether the answers cover every instance that holds.
    pub complete: bool,
    /// Whether the program was found to have no stable model. False does not show that it has one.
    pub vacuous: bool,
    /// Where the outcome is not complete: what ended the search, and what it had learnt.
    pub reason: Option<String>,
    /// The limit that ended the search, if one did.
    pub limit: Option<Limit>,
    /// The proof of all the answers, if one was asked for and there are any.
    pub proof: Option<String>,
    /// Likely slips in the query, and rule instances that undefined arithmetic dropped.
    pub warnings: Vec<Diagnostic>,
    /// The engine that gave the last answer, or the verdict. Rewriting is named only where it was chosen.
    pub engine: Engine,
    /// After a skeptical no: up to three stable models, in each of which some instance is false. There are none if no
    /// instance could be true at all.
    pub countermodels: Vec<Model>,
    /// Where [`consistent`](crate::Program::consistent) says yes: a stable model.
    pub model: Option<Model>,
    /// Where the program has an objective: what the best model that was found costs, the highest priority first.
    pub cost: Option<Vec<i64>>,
    /// Whether that cost is known to be the least. It is not where a limit came first.
    pub optimal: bool,
    /// Where `consistent` says no, with [`explain`](crate::Options::explain): a module without a stable model.
    pub kernel: Vec<Instance>,
    /// In place of a kernel, where there is no stable model for a reason that spans all time: its
    /// [invariant](Answer::invariant).
    pub invariant: Option<Vec<String>>,
    /// Why the stable models that were found extend to the whole program.
    pub extension: Option<String>,
    /// After a skeptical no, where it was cheap to learn: whether every instance is false in every stable model.
    pub false_in_all: Option<bool>,
    /// Instances of which every stable model has one, as in `X = ann`: after a no to a query with variables, or a yes
    /// to one that starts with `exists`.
    pub indefinite: Vec<String>,
    /// After a no: an assumption of the semantics that it rests on, and that the user may not share.
    pub hint: Option<String>,
    /// After a no, with [`explain`](crate::Options::explain): where each rule fails in the first countermodel.
    pub explanation: Option<Explanation>,
}

impl Outcome {
    pub(super) fn new(
        cx: &mut Context,
        query: &Query,
        spelling: &Spelling,
        settings: Settings,
        conclusion: Conclusion,
    ) -> Self {
        let countermodels =
            conclusion.countermodels.iter().map(|model| Model::new(cx, query, spelling, model)).collect();
        let tree = match &conclusion.account {
            _ if conclusion.verdict != Verdict::No => None,
            Some(account) => Some(Tree::of_account(cx, query, account, query.text.clone())),
            None => Tree::why_not(cx, query, &conclusion.why_not),
        };
        let printer = Printer::new(cx.terms, cx.program, query.dialect);
        let rests_on_closed_universe = conclusion.verdict == Verdict::No && conclusion.used_up_universe;
        Self {
            verdict: conclusion.verdict,
            answers: Vec::new(),
            complete: conclusion.ending == Ending::Complete,
            vacuous: conclusion.vacuous,
            reason: why_incomplete(printer, settings, &conclusion),
            limit: if let Ending::Limit(limit) = conclusion.ending { Some(limit) } else { None },
            proof: None,
            warnings: conclusion.warnings,
            engine: conclusion.engine,
            countermodels,
            model: None,
            cost: None,
            optimal: false,
            kernel: Vec::new(),
            invariant: None,
            extension: conclusion.extension.map(|extension| why_models_extend(printer, &extension)),
            false_in_all: conclusion.false_in_all,
            indefinite: disjuncts(printer, query, conclusion.indefinite),
            hint: rests_on_closed_universe.then(|| CLOSED_UNIVERSE.into()),
            explanation: tree.map(Explanation::new),
        }
    }
}

/// The text of each instance of an indefinite answer, in the order of terms.
fn disjuncts(printer: Printer, query: &Query, mut atoms: Vec<term::Term>) -> Vec<String> {
    let variables = query.witness.as_ref().map_or(&query.variables, |witness| &witness.variables);
    let are_named = variables.iter().all(|name| name != "_");
    atoms.sort_by(|&left, &right| printer.terms.compare(left, right));
    let text =
        |atom| if are_named { AnswerText::new(printer, variables, atom, &[]).sentence } else { printer.atom(atom) };
    atoms.into_iter().map(text).filter(|text| !text.is_empty()).collect()
}

//! The verdict of a search that has ended, and what goes with it.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::bench::Method;
use super::extension::Extension;
use super::indefinite::indefinite_answer;
use super::model::Model;
use super::obstacle::{Ending, Obstacle};
use super::results::Results;
use super::settings::{Engine, Verdict};
use super::symbolic_turn::definite_witness;
use super::warnings::{unbound_variable, warnings};
use super::whole_model::{complete, has_show};
use super::why_not::WhyNot;
use super::work::Work;
use crate::program::{Context, RuleId};
use crate::symbolic::Account;
use crate::syntax::Diagnostic;
use crate::term::Term;

#[derive(Clone, Debug)]
pub(crate) struct Conclusion {
    pub verdict: Verdict,
    pub ending: Ending,
    /// Where the search could not go on or ran into a limit: what was in its way.
    pub obstacles: Vec<Obstacle>,
    /// Whether the program was found to have no stable model.
    pub vacuous: bool,
    pub engine: Engine,
    pub countermodels: Vec<Model>,
    /// Why the stable models that were found extend to the whole program.
    pub extension: Option<Rc<Extension>>,
    /// For a `no`, where it was cheap to learn: whether every instance is false in every stable model.
    pub false_in_all: Option<bool>,
    /// Instances of the query, or of what its `exists` binds, of which every stable model has one.
    pub indefinite: Vec<Term>,
    /// Whether the verdict could change if the universe had more terms.
    pub used_up_universe: bool,
    /// Why the query fails in the first countermodel. The first finding is about its atom.
    pub why_not: Vec<WhyNot>,
    /// The same, where the symbolic search has found the countermodel.
    pub account: Option<Account>,
    pub warnings: Vec<Diagnostic>,
}

impl Conclusion {
    /// For the question whether there is a stable model, where one is at hand.
    pub fn of_model(model: Model) -> Self {
        let extension = Some(model.extension.clone());
        Self {
            verdict: Verdict::No,
            countermodels: vec![model],
            extension,
            ..Self::unstarted(Ending::Complete, Engine::Modules)
        }
    }

    /// For a search that has been kept from starting.
    pub fn unstarted(ending: Ending, engine: Engine) -> Self {
        Self {
            verdict: Verdict::Unknown,
            ending,
            obstacles: Vec::new(),
            vacuous: false,
            engine: Method::first_of(engine).engine(),
            countermodels: Vec::new(),
            extension: None,
            false_in_all: None,
            indefinite: Vec::new(),
            used_up_universe: false,
            why_not: Vec::new(),
            account: None,
            warnings: Vec::new(),
        }
    }

    /// `undefined` are the rules that lost an instance to an undefined operation.
    pub(super) fn new(
        cx: &mut Context,
        work: &mut Work,
        results: &mut Results,
        engine: Engine,
        undefined: &BTreeSet<RuleId>,
    ) -> Self {
        let ending = *results.ending.get_or_insert(Ending::Abandoned);
        let mut obstacles = Vec::new();
        if matches!(ending, Ending::Limit(_) | Ending::NothingLeftToTry) {
            obstacles.extend(work.notes.irregularity.take().map(Obstacle::Irregular));
            obstacles.extend(work.notes.hindrance.map(Obstacle::Symbolic));
            obstacles.extend(last_obstacle(work, ending));
            obstacles.extend(unbound_variable(cx, &work.bench));
        }
        let first_extension = results.countermodels.first().map(|model| &model.extension);
        let extension = first_extension.or(work.consistency.as_ref()).cloned();
        let mut conclusion = Self {
            verdict: verdict(work, results, extension.as_deref()),
            ending,
            obstacles,
            vacuous: results.vacuous,
            engine,
            countermodels: Vec::new(),
            extension,
            false_in_all: None,
            indefinite: Vec::new(),
            used_up_universe: work.notes.used_up_universe,
            why_not: std::mem::take(&mut work.notes.why_not),
            account: work.notes.account.take(),
            warnings: warnings(cx, &work.bench, undefined),
        };
        if conclusion.verdict == Verdict::No && !work.bench.is_credulous() {
            conclusion.add_countermodels(cx, work, std::mem::take(&mut results.countermodels));
        }
        if let Some(call) = conclusion.indefinite_call(work) {
            conclusion.indefinite = match work.notes.is_settled_symbolically {
                true if conclusion.verdict == Verdict::No => Vec::new(),
                true => Vec::from_iter(definite_witness(cx, work, call)),
                false => indefinite_answer(cx, work, call),
            };
        }
        conclusion
    }

    fn add_countermodels(&mut self, cx: &mut Context, work: &mut Work, countermodels: Vec<Model>) {
        self.countermodels = countermodels;
        self.false_in_all = work.notes.false_in_all;
        match self.countermodels.first_mut() {
            Some(first) if has_show(cx) || work.bench.settings.whole_model => complete(cx, work, first),
            Some(_) => {}
            // No instance was even a case.
            None => self.false_in_all = Some(true),
        }
    }

    /// The atom to find an indefinite answer for: after a proved `exists`, or a query with variables and no answer.
    fn indefinite_call(&self, work: &Work) -> Option<Term> {
        let may_call_solver = matches!(work.bench.settings.engine, Engine::Auto | Engine::Modules);
        if work.bench.is_credulous() || self.vacuous || !may_call_solver || work.notes.is_settled_over_time {
            return None;
        }
        let query = &work.bench.query;
        match (&query.witness, self.verdict) {
            (Some(witness), Verdict::Yes) => Some(witness.atom),
            (None, Verdict::No) if work.is_grounded() && work.notes.has_model_without_instance => None,
            (None, Verdict::No) if query.free > 0 && !self.countermodels.is_empty() => Some(query.atom),
            _ => None,
        }
    }
}

fn last_obstacle(work: &Work, ending: Ending) -> Option<Obstacle> {
    match (&work.rewriter, ending) {
        // One of its searches was still under way, whatever the others came to.
        (Some(rewriter), Ending::Limit(_)) if work.bench.method == Method::Rewriting => {
            Some(Obstacle::Depth(rewriter.depth()))
        }
        _ => work.notes.obstacle.clone(),
    }
}

/// A skeptical `no` says that there are stable models, so it takes an extension. A credulous one rests on refutations.
fn verdict(work: &Work, results: &Results, extension: Option<&Extension>) -> Verdict {
    if results.answer_count > 0 {
        Verdict::Yes
    } else if results.ending == Some(Ending::Complete) && (extension.is_some() || work.bench.is_credulous()) {
        Verdict::No
    } else {
        Verdict::Unknown
    }
}

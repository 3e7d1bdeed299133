//! The answers to a query, one at a time, and then its outcome.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::answer::Answer;
use super::error::{Error, error_of_failure};
use super::model::{Instance, instances};
use super::options::{Options, budget, hear, reading};
use super::outcome::Outcome;
use super::term::Spelling;
use crate::budget::{Budget, Limit};
use crate::program::{Context, Dialect, Query};
use crate::prover::{Conclusion, Ending, Found, Optimum, ProofText, Search, Settings, optimum};
use crate::syntax::{Diagnostic, Failure, Loaded};

/// The time for handing over the answers that had been proved when a limit came.
const GRACE: Duration = Duration::from_millis(50);

/// An iterator over the answers to a query. The search works only while [`next`](Iterator::next) runs.
///
/// The time limit runs from the start of the query, and a limit ends the iteration without an error. Then
/// [`outcome`](Self::outcome) tells whether there may be more answers. An error is a fault in the program, such as
/// overflow, and is the last item.
pub struct Answers<'a> {
    loaded: &'a mut Loaded,
    query: Rc<Query>,
    options: Options,
    settings: Settings,
    spelling: Spelling,
    budget: Budget,
    /// Once the budget has run out.
    grace: Option<Budget>,
    state: State,
    warnings: Vec<Diagnostic>,
    proof: ProofText,
    /// The text of the proof that has not been taken.
    proof_text: String,
    kernel: Vec<Instance>,
    /// That of the best model, and whether it is optimal.
    cost: Option<(Vec<i64>, bool)>,
    /// Once the outcome has been asked for.
    conclusion: Option<Conclusion>,
}

enum State {
    Unstarted,
    Searching(Box<Search>),
    /// There is to be no search, since a limit has come or the search for the optimum has said all.
    Concluded(Box<Conclusion>),
    Failed(Error),
}

impl<'a> Answers<'a> {
    pub(super) fn new(
        loaded: &'a mut Loaded,
        text: &str,
        dialect: Dialect,
        options: &Options,
        settings: Settings,
    ) -> Result<Self, Error> {
        let budget = budget(options);
        let (query, warnings) = loaded.pose(text, reading(options, dialect), &budget).map_err(error_of_failure)?;
        // A model of the program is shown in the program's own dialect.
        let shown_in = if settings.whole_model { loaded.dialect } else { dialect };
        Ok(Self {
            spelling: Spelling { dialect: shown_in, operators: Arc::new(loaded.program.operators.clone()) },
            loaded,
            proof: ProofText::new(&query, options.open_universe),
            query: Rc::new(query),
            options: options.clone(),
            settings,
            budget,
            grace: None,
            state: State::Unstarted,
            warnings,
            proof_text: String::new(),
            kernel: Vec::new(),
            cost: None,
            conclusion: None,
        })
    }

    /// The text of the query.
    pub fn query(&self) -> &str {
        &self.query.text
    }

    /// The query's free variables, in order of appearance.
    pub fn variables(&self) -> &[String] {
        &self.query.variables[..self.query.free]
    }

    /// Likely slips in the query. The outcome's warnings start with these.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// False where it is plain that no answer can follow, unless the program turns out inconsistent.
    pub fn may_have_more(&self) -> bool {
        match &self.state {
            _ if self.conclusion.is_some() => false,
            State::Unstarted => true,
            State::Searching(search) => !search.has_given_last_answer(),
            State::Concluded(_) | State::Failed(_) => false,
        }
    }

    /// Gives the search its whole time again, as after waiting for a person. A search that a limit has ended stays ended.
    pub fn restart_clock(&mut self) {
        self.budget.restart();
    }

    /// Does not count this much of the time that has passed, as that which the caller has spent between two answers.
    pub fn discount(&mut self, time: Duration) {
        for budget in [&self.budget].into_iter().chain(&self.grace) {
            budget.discount(time);
        }
    }

    /// True where it is plain that the next answer has been found, and needs only writing out. A caller for whom each
    /// request has a cost can take such answers in one go, and start no search that nobody has asked for.
    pub fn is_next_at_hand(&self) -> bool {
        matches!(&self.state, State::Searching(search) if self.conclusion.is_none() && search.is_next_at_hand())
    }

    /// With [`Options::proof`]: the text that proves the answers since the last call. The pieces in order are a proof.
    ///
    /// The proofs of several queries are one proof when each but the first is written without its first line.
    pub fn take_proof(&mut self) -> String {
        std::mem::take(&mut self.proof_text)
    }

    /// Ends the search, and gives its verdict. The outcome has none of the answers, and has what has not been taken of
    /// the proof.
    pub fn outcome(&mut self) -> Result<Outcome, Error> {
        self.start();
        let cx = &mut Context::new(&mut self.loaded.terms, &self.loaded.program, &self.budget);
        let conclusion = match &mut self.state {
            _ if let Some(earlier) = &self.conclusion => earlier.clone(),
            State::Searching(search) => search.conclude(cx),
            State::Concluded(conclusion) => Conclusion::clone(conclusion),
            State::Unstarted => Conclusion::unstarted(Ending::Limit(Limit::Interrupted), self.settings.engine),
            State::Failed(error) => return Err(error.clone()),
        };
        self.conclusion = Some(conclusion.clone());
        let mut outcome = Outcome::new(cx, &self.query, &self.spelling, self.settings, conclusion);
        outcome.warnings.splice(0..0, self.warnings.iter().cloned());
        outcome.proof = Some(std::mem::take(&mut self.proof_text)).filter(|text| !text.is_empty());
        outcome.kernel = self.kernel.clone();
        if let Some((cost, is_optimal)) = self.cost.clone() {
            outcome.cost = Some(cost);
            outcome.optimal = is_optimal;
        }
        if self.options.open_universe {
            outcome.hint = None;
        }
        Ok(outcome)
    }

    fn start(&mut self) {
        if matches!(self.state, State::Unstarted) {
            self.state = match self.begin_search() {
                Ok(state) => state,
                Err(Failure::Limit(limit)) => {
                    State::Concluded(Box::new(Conclusion::unstarted(Ending::Limit(limit), self.settings.engine)))
                }
                Err(Failure::Invalid(errors)) => State::Failed(Error::Invalid(errors)),
            };
        }
    }

    fn begin_search(&mut self) -> Result<State, Failure> {
        let mut found = Optimum::default();
        if !self.options.ignore_costs {
            let reading = reading(&self.options, self.query.dialect);
            let listener =
                |costs: &[i64]| self.options.improvement.iter().for_each(|improvement| hear(improvement, costs));
            (found, self.query) =
                optimum(self.loaded, self.query.clone(), reading, self.settings, &self.budget, &listener)?;
        }
        let Optimum { costs, model, shortfall, guidance, lines } = found;
        self.cost = costs.map(|costs| (costs.iter().map(|cost| cost.value).collect(), shortfall.is_none()));
        self.proof.cost_lines = lines;
        let cx = &mut Context::new(&mut self.loaded.terms, &self.loaded.program, &self.budget);
        Ok(match (model, shortfall) {
            (Some(model), _) => State::Concluded(Box::new(Conclusion::of_model(model))),
            (None, Some((ending, obstacles))) => State::Concluded(Box::new(Conclusion {
                obstacles,
                ..Conclusion::unstarted(ending, self.settings.engine)
            })),
            (None, None) => State::Searching(Box::new(Search::new(cx, self.query.clone(), self.settings, guidance)?)),
        })
    }

    /// The next answer within a budget.
    fn search(&mut self, budget: &Budget) -> Result<Option<Answer>, Error> {
        let State::Searching(search) = &mut self.state else { return Ok(None) };
        let cx = &mut Context::new(&mut self.loaded.terms, &self.loaded.program, budget);
        let Some(found) = search.next(cx).map_err(|fault| Error::Invalid(vec![fault]))? else { return Ok(None) };
        match self.hand_over(&found, budget) {
            Ok(answer) => Ok(Some(answer)),
            Err(limit) => {
                if let State::Searching(search) = &mut self.state {
                    search.withdraw_answer(limit);
                }
                Ok(None)
            }
        }
    }

    /// An answer is handed over with all that was asked for, or not at all.
    fn hand_over(&mut self, found: &Found, budget: &Budget) -> Result<Answer, Limit> {
        let cx = &mut Context::new(&mut self.loaded.terms, &self.loaded.program, budget);
        let mut answer = Answer::new(cx, &self.query, &self.spelling, found);
        if self.settings.argument {
            answer.add_reasons(cx, &self.query, found, &self.options)?;
        }
        if self.settings.proof {
            let text = self.proof.of_answer(cx, &self.query, found)?;
            if self.proof_text.is_empty() { self.proof_text = text } else { self.proof_text += &text }
        }
        for evidence in &found.evidence {
            self.kernel.extend(instances(cx, self.spelling.dialect, &evidence.kernel));
        }
        Ok(answer)
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.conclusion.is_some() {
            return None;
        }
        if matches!(self.state, State::Unstarted) {
            self.start();
            if let State::Failed(error) = &self.state {
                return Some(Err(error.clone()));
            }
        }
        let mut result = self.search(&self.grace.clone().unwrap_or_else(|| self.budget.clone()));
        if matches!(result, Ok(None)) && self.grace.is_none() && self.budget.reached().is_some() {
            let grace = self.grace.insert(Budget::for_waiting(Some(GRACE), Arc::default())).clone();
            result = self.search(&grace);
        }
        if let Err(error) = &result {
            self.state = State::Failed(error.clone());
        }
        result.transpose()
    }
}

impl std::iter::FusedIterator for Answers<'_> {}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        if self.options.leak_memory {
            std::mem::forget(std::mem::replace(&mut self.state, State::Unstarted));
        }
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Answers").field("query", &self.query.text).finish_non_exhaustive()
    }
}

//! Questions to a program.

use super::answers::Answers;
use super::error::Error;
use super::options::{Options, settings};
use super::outcome::Outcome;
use super::program::Program;
use crate::program::Dialect;
use crate::prover::{Engine, INCONSISTENCY, Settings, Verdict};

impl Program {
    /// Starts on a query. No search is made until the first answer is asked for.
    ///
    /// ```
    /// use skepsis::{Options, Program, View};
    ///
    /// let options = Options::default();
    /// let mut program = Program::from_text("n(1). n(2 * X) :- n(X).", &options)?;
    /// let third = program.answers("n(X)", &options)?.nth(2).unwrap()?;
    /// assert_eq!(third.get("X").unwrap().view(), View::Integer(4));
    /// # Ok::<(), skepsis::Error>(())
    /// ```
    pub fn answers(&mut self, query: &str, options: &Options) -> Result<Answers<'_>, Error> {
        let dialect = options.query_dialect.unwrap_or(self.loaded.dialect);
        Answers::new(&mut self.loaded, query, dialect, options, settings(options))
    }

    /// Answers a query. A limit gives [`Verdict::Unknown`], or answers that are not complete.
    pub fn prove(&mut self, query: &str, options: &Options) -> Result<Outcome, Error> {
        let mut search = self.answers(query, options)?;
        let answers = search.by_ref().collect::<Result<_, _>>()?;
        Ok(Outcome { answers, ..search.outcome()? })
    }

    /// Whether the program has a stable model. After a yes the outcome has one. The proof, if asked for, is one of
    /// inconsistency.
    pub fn consistent(&mut self, options: &Options) -> Result<Outcome, Error> {
        let options = &Options { credulous: false, derivations: false, ..options.clone() };
        let settings = Settings {
            // Only the solver gives a kernel.
            engine: if options.engine == Engine::Auto { Engine::Modules } else { options.engine },
            proof: options.proof,
            kernel: options.explain,
            whole_model: true,
            ..Settings::default()
        };
        let mut search = Answers::new(&mut self.loaded, INCONSISTENCY, Dialect::Asp, options, settings)?;
        let answer = search.next().transpose()?;
        let mut outcome = search.outcome()?;
        outcome.invariant = answer.and_then(|answer| Some(answer.invariant()?.to_vec()));
        outcome.verdict = match outcome.verdict {
            Verdict::Yes => Verdict::No,
            Verdict::No => Verdict::Yes,
            Verdict::Unknown => Verdict::Unknown,
        };
        outcome.model = std::mem::take(&mut outcome.countermodels).into_iter().next();
        outcome.false_in_all = None;
        outcome.hint = None;
        Ok(outcome)
    }
}

//! Queries at the REPL, their assumptions, and saving their proofs.

use std::ops::ControlFlow;
use std::path::Path;

use super::reply::Reply;
use super::state::{Proved, Repl};
use crate::Options;
use crate::cli::ask::{Asking, Shown};
use crate::cli::output::Output;
use crate::cli::status::Status;

/// In which stable models an answer is to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Models {
    All,
    Some,
}

impl Repl<'_> {
    /// The query with the assumptions as its hypotheses. For a credulous one they are conditions on the model.
    pub fn assuming(&self, query: &str, models: Models) -> String {
        let query = query.trim().trim_start_matches("?-").trim().trim_end_matches('.');
        let assumptions = self.assumptions.join(", ");
        match models {
            _ if assumptions.is_empty() => query.into(),
            Models::Some => format!("({query}), {assumptions}"),
            Models::All => format!("({query}) :- {assumptions}"),
        }
    }

    /// Asks a query as the settings say.
    pub fn ask_as_set(&mut self, query: &str) -> Result<(), Status> {
        let models = if self.session.options.credulous { Models::Some } else { Models::All };
        self.ask(query, models, self.shown)
    }

    pub fn ask(&mut self, query: &str, models: Models, shown: Shown) -> Result<(), Status> {
        let text = self.assuming(query, models);
        let options = Options { credulous: models == Models::Some, ..self.session.options_for_query() };
        let mut wants_all = !self.pauses;
        let mut pause = |out: &mut Output| {
            out.flush();
            match if wants_all { Reply::All } else { self.lines.reply() } {
                Reply::All => wants_all = true,
                Reply::Next => {}
                Reply::Stop => return ControlFlow::Break(()),
            }
            ControlFlow::Continue(())
        };
        let asked = Asking { shown, pause: Some(&mut pause), ..Asking::default() }.ask(self.session, &text, options)?;
        if self.lines.is_interactive()
            && asked.answer_count > 1
            && Some(asked.answer_count) == self.session.options.max_answers
        {
            self.session.out.line("  :set answers 0 lifts the limit on their number");
        }
        self.last_query = Some(query.into());
        if asked.answer_count > 0 && models == Models::All {
            self.last_proved = Some(Proved { query: text, count: asked.answer_count });
        }
        Ok(())
    }

    pub fn assume(&mut self, formula: &str) -> Result<(), Status> {
        match formula.trim_end_matches('.') {
            "" => {}
            "none" => self.assumptions.clear(),
            formula => {
                let options = self.session.options_for_query();
                self.session.vet(formula, &options)?;
                let is_loose = formula.contains(['|', ';', ':']);
                self.assumptions.push(if is_loose { format!("({formula})") } else { formula.into() });
            }
        }
        let assumed = if self.assumptions.is_empty() { "nothing".into() } else { self.assumptions.join(", ") };
        self.session.out.line(&format!("Assuming {assumed}."));
        Ok(())
    }

    /// Proves the last answers again, since a proof costs nothing until it is asked for.
    pub fn save(&mut self, path: &Path) -> Result<(), Status> {
        let Some(Proved { query, count }) = self.last_proved.clone() else {
            return Err(self.session.out.error("nothing has been proved from this program yet"));
        };
        let file = self.session.create(path, &[]).inspect_err(|_| self.session.started = None)?;
        let options =
            Options { credulous: false, proof: true, max_answers: Some(count), ..self.session.options_for_query() };
        let outcome = self.session.program.prove(&query, &options);
        let Some(proof) = outcome.ok().and_then(|outcome| outcome.proof) else {
            return Err(self.session.out.error("the proof was not found again within the limits"));
        };
        self.session.save(file, &proof)?;
        self.session.out.line(&format!("Wrote the proof of {query} to {}.", path.display()));
        Ok(())
    }
}

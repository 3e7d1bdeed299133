//! The end of a query's text: the verdict, and what goes with it.

use super::output::{Output, cost_text};
use crate::{Model, Outcome, Verdict};

/// The text of a part of a model in which nothing is true.
const NO_ATOMS: &str = "{...}";

pub struct Summary<'a> {
    pub outcome: &'a Outcome,
    /// The number of answers.
    pub count: usize,
    pub has_variables: bool,
    pub is_credulous: bool,
}

impl Summary<'_> {
    pub fn print(&self, out: &mut Output) {
        let verdict = self.outcome.verdict;
        let rest = match verdict {
            Verdict::Yes if self.has_variables => self.after_answers(),
            Verdict::Yes => self.after_yes(),
            Verdict::No => format!(": {}", self.after_no()),
            Verdict::Unknown => format!(": {}", self.reason()),
        };
        let cost = self.outcome.cost.as_ref().filter(|cost| !cost.is_empty() && verdict != Verdict::Unknown);
        out.headline(verdict, &verdict.to_string(), &rest);
        if let Some(cost) = cost {
            out.line(&format!("  among the optimal models, which cost {}", cost_text(cost)));
        }
        if verdict == Verdict::No {
            self.print_grounds(out);
        }
    }

    fn reason(&self) -> &str {
        self.outcome.reason.as_deref().unwrap_or_default()
    }

    fn after_answers(&self) -> String {
        let answers = if self.count == 1 { "1 answer".into() } else { format!("{} answers", self.count) };
        if self.outcome.complete {
            format!(": {answers}, and no other")
        } else {
            format!(": {answers}, and there may be more ({})", self.reason())
        }
    }

    fn after_yes(&self) -> String {
        match &self.outcome.indefinite[..] {
            [] => String::new(),
            [witness] => format!(": {witness}"),
            several => format!(", with no definite witness: {}", several.join(" or ")),
        }
    }

    fn after_no(&self) -> &'static str {
        if self.outcome.vacuous {
            "the program has no stable model"
        } else if self.is_credulous || self.outcome.false_in_all == Some(true) {
            "false in every stable model"
        } else if self.has_variables {
            "each instance is false in some stable model"
        } else if self.outcome.false_in_all == Some(false) {
            "true in some stable models, false in others"
        } else {
            "false in some stable model"
        }
    }

    fn print_grounds(&self, out: &mut Output) {
        let outcome = self.outcome;
        if !outcome.indefinite.is_empty() {
            out.line(&format!("  but every stable model has some instance: {}", outcome.indefinite.join(" or ")));
        }
        if let Some(model) = outcome.countermodels.first()
            && (model.is_whole()
                || model.timeline().is_some()
                || !self.has_variables && !model.instance().is_empty()
                || !model.true_atoms().is_empty()
                || !model.false_atoms().is_empty())
        {
            let instance =
                if model.instance().is_empty() { String::new() } else { format!(" for {}", model.instance()) };
            print_model(out, &format!("countermodel{instance}:"), model);
            if let Some(extension) = &outcome.extension {
                out.line(&format!("  it extends to the whole program, since {extension}"));
            }
        }
        if let Some(hint) = &outcome.hint {
            out.line(&format!("  hint: {hint}"));
        }
    }
}

/// After a label, which can be empty. A model over time has its steps below, and need have no other atoms.
pub fn print_model(out: &mut Output, label: &str, model: &Model) {
    let mut atoms = model.to_string();
    if atoms == NO_ATOMS && (model.timeline().is_some() || label.is_empty()) {
        atoms.clear();
    }
    let line = format!("{label} {atoms}");
    if !line.trim().is_empty() {
        out.line(&format!("  {}", line.trim()));
    }
    out.indented(model.timeline().into_iter().flat_map(|timeline| timeline.lines()).map(|line| format!("  {line}")));
}

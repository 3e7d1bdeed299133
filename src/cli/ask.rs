//! Asks one query, and prints its answers as they come.

use std::ops::ControlFlow;

use serde_json::value::{RawValue, to_raw_value};

use super::json::{AnswerRecord, QueryRecord};
use super::output::Output;
use super::session::Session;
use super::status::Status;
use super::verdict::{Summary, print_model};
use super::whole_file::WholeFile;
use crate::{Answer, Answers, Derivation, Explanation, Options, Outcome, Report, Verdict};

/// What is printed beside the answers and the verdict.
#[derive(Clone, Copy, Default)]
pub struct Shown {
    pub derivations: bool,
    pub why: bool,
    pub why_not: bool,
}

/// Is asked, where there may be another answer, whether to look for it.
pub type Pause<'a> = &'a mut dyn FnMut(&mut Output) -> ControlFlow<()>;

/// What to do with the answers.
#[derive(Default)]
pub struct Asking<'a> {
    pub shown: Shown,
    pub proof: Option<&'a mut WholeFile>,
    pub report: Option<&'a mut Report>,
    pub pause: Option<Pause<'a>>,
}

/// What has come of a query.
pub struct Asked {
    pub verdict: Verdict,
    pub answer_count: usize,
}

/// The answers so far.
#[derive(Default)]
struct Printed {
    count: usize,
    /// With `--json` they wait for the verdict, which comes first in the record.
    records: Vec<Box<RawValue>>,
    invariant: Option<Vec<String>>,
    was_stopped_by_user: bool,
}

/// Adds the proof of a further query to a file. Only the first keeps the line that gives the format.
pub fn add_proof(file: &mut WholeFile, text: &str) {
    let rest = text.split_once('\n').map_or("", |(_, rest)| rest);
    file.write(if file.is_empty() { text } else { rest });
}

impl Asking<'_> {
    pub fn ask(mut self, session: &mut Session, query: &str, mut options: Options) -> Result<Asked, Status> {
        options.proof = self.proof.is_some();
        options.derivations = self.shown.derivations || self.report.is_some();
        options.explain = self.shown.why || self.shown.why_not || self.report.is_some();
        let Session { program, out, .. } = session;
        let mut answers = program.answers(query, &options).map_err(|error| out.fail(&error, Some(query)))?;
        out.diagnostics(answers.warnings());
        let printed = self.take_answers(&mut answers, out);
        let outcome = answers.outcome().map_err(|error| out.fail(&error, Some(query)))?;
        out.diagnostics(&outcome.warnings[answers.warnings().len()..]);
        self.print_outcome(out, &answers, &outcome, &printed, &options);
        if let Some(report) = self.report
            && printed.count == 0
        {
            report.add_verdict(answers.query(), &outcome);
        }
        Ok(Asked { verdict: outcome.verdict, answer_count: printed.count })
    }

    /// An error ends the answers, and is left for the outcome to give.
    fn take_answers(&mut self, answers: &mut Answers, out: &mut Output) -> Printed {
        let mut printed = Printed::default();
        while !out.is_closed()
            && let Some(Ok(answer)) = answers.next()
        {
            match &mut self.proof {
                Some(file) if printed.count == 0 => add_proof(file, &answers.take_proof()),
                Some(file) => file.write(&answers.take_proof()),
                None => {}
            }
            if let Some(report) = &mut self.report {
                report.add_answer(answers.query(), &answer);
            }
            self.print_answer(out, &answer, &mut printed);
            if let Some(pause) = &mut self.pause
                && !answers.variables().is_empty()
                && answers.may_have_more()
            {
                if pause(out).is_break() {
                    printed.was_stopped_by_user = true;
                    break;
                }
                answers.restart_clock();
            }
        }
        printed
    }

    fn print_answer(&self, out: &mut Output, answer: &Answer, printed: &mut Printed) {
        printed.count += 1;
        let trace = self.shown.derivations.then(|| answer.derivations().iter().flat_map(Derivation::lines).collect());
        let explanation = self.shown.why.then(|| answer.explanation().map(Explanation::lines).unwrap_or_default());
        if out.is_json() {
            if let Some(statements) = answer.invariant().filter(|_| self.shown.why) {
                printed.invariant.get_or_insert_default().extend_from_slice(statements);
            }
            printed.records.extend(to_raw_value(&AnswerRecord::new(answer, trace, explanation)));
            return;
        }
        if answer.is_vacuous() {
            out.line("The program has no stable model, so it entails everything.");
        }
        if !answer.bindings().is_empty() {
            out.line(&answer.to_string());
        }
        if let Some(model) = answer.model() {
            print_model(out, "in the model", model);
        }
        out.indented(trace.unwrap_or_default());
        out.indented(explanation.unwrap_or_default());
        out.flush();
    }

    fn print_outcome(
        &self,
        out: &mut Output,
        answers: &Answers,
        outcome: &Outcome,
        printed: &Printed,
        options: &Options,
    ) {
        let explanation = match &outcome.explanation {
            Some(explanation) if self.shown.why_not => explanation.lines(),
            _ => Vec::new(),
        };
        if out.is_json() {
            out.record(&QueryRecord::new(
                answers.query(),
                options,
                outcome,
                &printed.records,
                explanation,
                printed.invariant.as_deref(),
            ));
        } else if !printed.was_stopped_by_user {
            let has_variables = !answers.variables().is_empty();
            Summary { outcome, count: printed.count, has_variables, is_credulous: options.credulous }.print(out);
            out.indented(explanation);
        }
        out.flush();
    }
}

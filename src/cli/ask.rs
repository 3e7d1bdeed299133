//! Asks one query, and prints its answers as they come.

use serde_json::{Value, json};

use super::output::Output;
use super::session::{Session, Status};
use super::verdict::{self, model_json, model_text};
use super::whole_file::WholeFile;
use crate::budget::Limit;
use crate::explain::{Exhibit, Trace, Tree, outline};
use crate::program::{Context, Dialect, Query, Stop};
use crate::prover::{Answer, Found, ProofText, Settings, names, prove};
use crate::syntax::{Failure, Printer};

/// A proof file in the making.
pub struct ProofFile {
    pub file: WholeFile,
    text: ProofText,
}

impl ProofFile {
    pub fn new(file: WholeFile) -> Self {
        Self { file, text: ProofText::default() }
    }

    /// Adds an answer's proof, whole or not at all.
    pub fn add(&mut self, cx: &mut Context, query: (&Query, bool), found: &Found) -> Result<(), Limit> {
        let result = self.text.write(cx, query, found, &mut |piece| self.file.write(piece));
        if result.is_ok() {
            self.file.keep()
        } else {
            self.file.discard()
        }
        result
    }

    fn begin_query(&mut self) {
        if self.file.is_empty() { self.text = ProofText::default() } else { self.text.begin_query() }
    }
}

/// What to do with the answers besides printing them.
#[derive(Default)]
pub struct Asking<'a> {
    pub trace: bool,
    pub explain: bool,
    /// Explains only a `no`.
    pub why_not: bool,
    pub proof: Option<&'a mut ProofFile>,
    pub exhibits: Option<&'a mut Vec<Exhibit>>,
    /// Is asked, where there may be another answer, whether to look for it.
    pub more: Option<&'a mut dyn FnMut(&mut Output) -> bool>,
    /// Gets the text of each answer.
    pub answers: Vec<String>,
}

impl Asking<'_> {
    pub fn ask(&mut self, session: &mut Session, text: &str, dialect: Dialect) -> Status {
        let budget = session.budget();
        let query = match session.pose(text, dialect, &budget) {
            Ok(query) => query,
            Err(status) => return status,
        };
        let argument = (self.trace || self.explain || self.exhibits.is_some()) && !session.options.credulous;
        let why_not = (self.why_not || self.explain || self.exhibits.is_some()) && !session.options.credulous;
        let settings = Settings { proof: self.proof.is_some(), argument, why_not, ..session.options.settings() };
        self.proof.iter_mut().for_each(|proof| proof.begin_query());
        let Session { loaded, out, options, remains, .. } = session;
        let cx = &mut Context::new(&mut loaded.terms, &loaded.program, &budget);
        // JSON answers are kept as text, which is far smaller than a tree of values.
        let (mut records, mut count, mut was_stopped) = (Vec::new(), 0, false);
        let result = prove(cx, &query, settings, &mut |cx, found| {
            if let Some(proof) = &mut self.proof {
                proof.add(cx, (&query, options.open_universe), &found)?;
            }
            let record = self.answer(cx, out, &query, &found)?;
            if let Some(record) = record {
                records.push(record.to_string());
            }
            count += 1;
            if let Some(more) = self.more.as_mut().filter(|_| !found.is_last && query.free > 0) {
                was_stopped = !more(out);
                cx.budget.restart();
            }
            if was_stopped || out.is_closed() { Err(Stop::Limit(Limit::Interrupted)) } else { Ok(()) }
        });
        let conclusion = match result {
            Ok((conclusion, memory)) => {
                *remains = memory;
                conclusion
            }
            Err(error) => return session.fail(&Failure::from(error), Some(text)),
        };
        out.diagnostics(&conclusion.warnings);
        let tree = if count == 0 { Tree::why_not(cx, &query, &conclusion.why_not) } else { None };
        let summary = verdict::Summary {
            query: &query,
            conclusion: &conclusion,
            count,
            credulous: options.credulous,
            open_universe: options.open_universe,
        };
        let explanation = tree.iter().filter(|_| self.explain || self.why_not).flat_map(outline).collect();
        if out.json {
            summary.print_json(cx, out, &records, explanation);
        } else if !was_stopped {
            summary.print(cx, out);
            out.indented(explanation);
        }
        out.flush();
        if let Some(exhibits) = self.exhibits.as_mut().filter(|_| count == 0) {
            exhibits.push(Exhibit {
                heading: format!("?- {text}. {}", conclusion.verdict.name()),
                tree,
                traces: Vec::new(),
            });
        }
        conclusion.verdict.into()
    }

    /// The lines of an answer's traces and those of its tree, as far as they are to be printed. Adds its exhibit.
    fn reasons(
        &mut self,
        cx: &mut Context,
        query: &Query,
        found: &Found,
        answer: &Answer,
    ) -> Result<(Vec<String>, Vec<String>), Limit> {
        let mut traces = Vec::new();
        if self.trace || self.exhibits.is_some() {
            for evidence in found.proved_cases() {
                traces.push(Trace::new(cx, query, evidence)?);
            }
        }
        let tree = if self.explain || self.exhibits.is_some() { Tree::why(cx, query, found)? } else { None };
        let printer = Printer::new(cx.terms, cx.program, query.dialect);
        let trace_lines =
            if self.trace { traces.iter().flat_map(|trace| trace.text(printer)).collect() } else { Vec::new() };
        let tree_lines = match &tree {
            Some(tree) if self.explain => outline(tree),
            _ => Vec::new(),
        };
        if let Some(exhibits) = &mut self.exhibits {
            let heading = format!("?- {}. {answer}", query.text.trim_end_matches('.'));
            exhibits.push(Exhibit { heading, tree, traces });
        }
        Ok((trace_lines, tree_lines))
    }

    /// Prints an answer, or gives its JSON.
    fn answer(
        &mut self,
        cx: &mut Context,
        out: &mut Output,
        query: &Query,
        found: &Found,
    ) -> Result<Option<Value>, Limit> {
        let names = names(cx, query, found.pattern);
        let answer = Answer::new(
            Printer::new(cx.terms, cx.program, query.dialect).with_names(&names),
            &query.variables[..query.free],
            found.pattern,
            &found.exceptions,
        );
        let (traces, trees) = self.reasons(cx, query, found, &answer)?;
        let printer = Printer::new(cx.terms, cx.program, query.dialect).with_names(&names);
        self.answers.push(answer.to_string());
        if out.json {
            let object = |bindings: &[(String, String)]| {
                Value::Object(bindings.iter().map(|(name, value)| (name.clone(), json!(value))).collect())
            };
            let mut record = json!({"bindings": object(answer.bindings()), "except": answer.exceptions().map(object).collect::<Vec<_>>()});
            let extras = [
                ("cut_short", answer.is_cut_short().then_some(json!(true))),
                ("model", found.model.as_ref().map(|model| model_json(cx, printer, model))),
                ("trace", self.trace.then(|| json!(traces))),
                ("explanation", self.explain.then(|| json!(trees))),
            ];
            extras.into_iter().for_each(|(name, value)| value.into_iter().for_each(|value| record[name] = value));
            return Ok(Some(record));
        }
        if found.vacuous {
            out.line("The program has no stable model, so it entails everything.");
        }
        if query.free > 0 {
            out.line(&answer.to_string());
        }
        out.indented(found.model.iter().map(|model| format!("in the model {}", model_text(cx, printer, model))));
        out.indented(traces.into_iter().chain(trees));
        out.flush();
        Ok(None)
    }
}

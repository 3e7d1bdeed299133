//! The end of a query's output: the verdict, and what goes with it.

use serde_json::{Value, json};

use super::output::Output;
use crate::Verdict;
use crate::program::{Context, Query};
use crate::prover::{Answer, Conclusion, Model, names};
use crate::syntax::Printer;
use crate::term::Term;

/// How many atoms of a model the text shows. JSON has them all.
const ATOMS: usize = 200;

fn texts(cx: &Context, printer: Printer, atoms: &[Term]) -> Vec<String> {
    Model::shown(cx, atoms).into_iter().map(|atom| printer.term(atom)).collect()
}

/// The first atoms of a set, and how many more there are.
fn members(printer: Printer, atoms: &[Term]) -> Vec<String> {
    let mut texts: Vec<_> = atoms.iter().take(ATOMS).map(|&atom| printer.brief().term(atom)).collect();
    if atoms.len() > ATOMS {
        texts.push(format!("and {} more", atoms.len() - ATOMS));
    }
    texts
}

pub fn set_text(printer: Printer, atoms: &[Term]) -> String {
    format!("{{{}}}", members(printer, atoms).join(", "))
}

/// A part of a model ends in an ellipsis.
pub fn model_text(cx: &Context, printer: Printer, model: &Model) -> String {
    let mut members = members(printer, &Model::shown(cx, &model.true_atoms));
    if !model.is_whole {
        members.push("...".into());
    }
    format!("{{{}}}", members.join(", "))
}

pub fn model_json(cx: &Context, printer: Printer, model: &Model) -> Value {
    json!({"true": texts(cx, printer, &model.true_atoms), "false": texts(cx, printer, &model.false_atoms), "whole": model.is_whole})
}

pub struct Summary<'a> {
    pub query: &'a Query,
    pub conclusion: &'a Conclusion,
    /// The number of answers.
    pub count: usize,
    pub credulous: bool,
    pub open_universe: bool,
}

impl Summary<'_> {
    fn printer<'p>(&self, cx: &'p Context) -> Printer<'p> {
        Printer::new(cx.terms, cx.program, self.query.dialect)
    }

    /// The disjuncts of the indefinite answer.
    fn indefinite(&self, cx: &Context) -> Vec<String> {
        let variables = self.query.witness.as_ref().map_or(&self.query.variables, |witness| &witness.variables);
        let text = |&atom: &Term| match variables.iter().any(|name| name == "_") {
            true => self.printer(cx).atom(atom),
            false => Answer::new(self.printer(cx), variables, atom, &[]).to_string(),
        };
        let mut atoms = self.conclusion.indefinite.clone();
        atoms.sort_by(|&left, &right| cx.terms.compare(left, right));
        atoms.iter().map(text).filter(|text| !text.is_empty()).collect()
    }

    fn hint(&self) -> Option<&'static str> {
        let applies = self.conclusion.verdict == Verdict::No && self.conclusion.used_up_universe && !self.open_universe;
        applies.then_some("this counts only the terms that the program and the query name; --open-universe assumes that there are more")
    }

    /// `answers` has the JSON text of each answer.
    pub fn print_json(&self, cx: &mut Context, out: &mut Output, answers: &[String], explanation: Vec<String>) {
        let Conclusion { verdict, complete, vacuous, engine, .. } = *self.conclusion;
        out.raw(&format!(
            r#"{{"query":{},"verdict":{},"complete":{complete},"vacuous":{vacuous},"engine":{},"answers":["#,
            json!(self.query.text),
            json!(verdict.name()),
            json!(engine.name())
        ));
        for (number, answer) in answers.iter().enumerate() {
            if number > 0 {
                out.raw(",");
            }
            out.raw(answer);
        }
        out.raw("]");
        for (name, value) in self.optional_fields(cx, explanation) {
            if let Some(value) = value {
                out.raw(&format!(",{}:{value}", json!(name)));
            }
        }
        out.raw("}\n");
    }

    fn optional_fields(&self, cx: &mut Context, explanation: Vec<String>) -> Vec<(&'static str, Option<Value>)> {
        let mut countermodel = |model: &Model| {
            let names = names(cx, self.query, model.case.unwrap_or(self.query.atom));
            model_json(cx, self.printer(cx).with_names(&names), model)
        };
        let is_no = self.conclusion.verdict == Verdict::No;
        vec![
            ("countermodels", is_no.then(|| self.conclusion.countermodels.iter().map(&mut countermodel).collect())),
            (
                "extension",
                self.conclusion.extension.as_ref().filter(|_| is_no || self.credulous).map(|text| json!(text)),
            ),
            ("false_in_all", self.conclusion.false_in_all.filter(|_| is_no && !self.credulous).map(Value::from)),
            ("reason", self.conclusion.reason.as_ref().map(|text| json!(text))),
            ("indefinite", Some(self.indefinite(cx)).filter(|all| !all.is_empty()).map(Value::from)),
            ("hint", self.hint().map(Value::from)),
            ("explanation", Some(explanation).filter(|all| !all.is_empty()).map(Value::from)),
        ]
    }

    pub fn print(&self, cx: &mut Context, out: &mut Output) {
        let (conclusion, has_variables, indefinite) = (self.conclusion, self.query.free > 0, self.indefinite(cx));
        let (reason, plural) =
            (conclusion.reason.as_deref().unwrap_or_default(), if self.count == 1 { "" } else { "s" });
        let rest = match conclusion.verdict {
            Verdict::Unknown => format!(": {reason}"),
            Verdict::Yes if !has_variables && indefinite.len() > 1 => {
                format!(", with no definite witness: {}", indefinite.join(" or "))
            }
            Verdict::Yes if !has_variables => {
                indefinite.first().map(|witness| format!(": {witness}")).unwrap_or_default()
            }
            Verdict::Yes if conclusion.complete => format!(": {} answer{plural}, and no other", self.count),
            Verdict::Yes => format!(": {} answer{plural}, and there may be more ({reason})", self.count),
            _ if conclusion.vacuous => ": the program has no stable model".into(),
            _ if self.credulous || conclusion.false_in_all == Some(true) => ": false in every stable model".into(),
            _ if has_variables => ": each instance is false in some stable model".into(),
            _ if conclusion.false_in_all == Some(false) => ": true in some stable models, false in others".into(),
            _ => ": false in some stable model".into(),
        };
        out.headline(conclusion.verdict, conclusion.verdict.name(), &rest);
        if conclusion.verdict != Verdict::No {
            return;
        }
        if !indefinite.is_empty() {
            out.line(&format!("  but every stable model has some instance: {}", indefinite.join(" or ")));
        }
        if let Some(model) = conclusion
            .countermodels
            .first()
            .filter(|model| model.is_whole || model.true_atoms.len() + model.false_atoms.len() > 0)
        {
            let case = model.case.unwrap_or(self.query.atom);
            let names = names(cx, self.query, case);
            let printer = self.printer(cx).with_names(&names);
            let instance = Answer::new(printer.brief(), &self.query.variables, case, &[]).equations();
            out.line(&format!(
                "  countermodel{}{instance}: {}",
                if instance.is_empty() { "" } else { " for " },
                model_text(cx, printer, model)
            ));
            out.indented(
                conclusion.extension.iter().map(|text| format!("it extends to the whole program, since {text}")),
            );
        }
        out.indented(self.hint().map(|hint| format!("hint: {hint}")));
    }
}

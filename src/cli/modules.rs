//! `skepsis modules`.

use serde_json::json;

use super::consistent::instances;
use super::session::{Session, Status};
use super::verdict::set_text;
use crate::program::{Context, Dialect, Stop};
use crate::prover::{INCONSISTENCY, Stage, sequence};
use crate::syntax::{Diagnostic, Failure, Printer};

pub const MODULES: usize = 10;
pub const MODELS: usize = 8;

/// Prints the first modules; all of them if `count` is 0. The status is no where one has no stable model.
pub fn show(session: &mut Session, count: usize, models: usize) -> Status {
    let (budget, dialect) = (session.budget(), session.loaded.dialect);
    let query = match session.pose(INCONSISTENCY, Dialect::Asp, &budget) {
        Ok(query) => query,
        Err(status) => return status,
    };
    let Session { loaded, out, .. } = session;
    let (cx, mut number, mut is_inconsistent) =
        (&mut Context::new(&mut loaded.terms, &loaded.program, &budget), 0, false);
    let result = sequence(cx, models, &mut |cx, stage: Stage| {
        if number == count && count > 0 {
            return false;
        }
        number += 1;
        let rules = instances(cx, dialect, &stage.rules);
        let printer = Printer::new(cx.terms, cx.program, dialect);
        let gap = stage.gap.map(|rule| printer.place(cx.program.rule(rule).label));
        is_inconsistent = stage.models.is_empty() && !stage.has_more_models;
        let before = if number > 1 { format!("P{} and ", number - 1) } else { String::new() };
        out.line(&format!("P{number} = {before}the rules for {}:", printer.atom(stage.atom)));
        out.indented(rules.iter().map(|(text, place)| format!("{text}  % {place}")));
        out.indented(gap.iter().map(|place| {
            format!("... and more instances of the rule at {place}, so these are only the models that the above allows")
        }));
        out.indented(stage.models.iter().map(|model| format!("model {}", set_text(printer, model))));
        out.indented(stage.has_more_models.then(|| "... and more models".into()));
        out.indented(is_inconsistent.then(|| "no stable model, so the program has none".into()));
        out.record(|| {
            let models: Vec<Vec<_>> = stage.models.iter().map(|model| model.iter().map(|&atom| printer.term(atom)).collect()).collect();
            let rules: Vec<_> = rules.iter().map(|(text, place)| json!({"instance": text, "at": place})).collect();
            json!({"module": number, "atom": printer.atom(stage.atom), "added": rules, "models": models, "more_models": stage.has_more_models, "closed": gap.is_none()})
        });
        out.flush();
        !is_inconsistent && !out.is_closed()
    });
    match result {
        Ok(_) if is_inconsistent => return Status::No,
        Ok(true) => out.line("That is the whole program."),
        Ok(false) => out.line("The sequence goes on."),
        Err(stop) => {
            let failure = Failure::from_stop(stop, &session.loaded.program, &query);
            return session.fail(&failure, None);
        }
    }
    Status::Yes
}

impl Failure {
    pub(super) fn from_stop(stop: Stop, program: &crate::program::Program, query: &crate::program::Query) -> Self {
        match stop {
            Stop::Limit(limit) => limit.into(),
            Stop::Fault(rule, message) => {
                Diagnostic::error(message).at_statement(program, program.rule(rule).label, query).into()
            }
            Stop::Effort => Diagnostic::error("this is too large to show").into(),
        }
    }
}

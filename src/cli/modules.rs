//! `skepsis modules`.

use std::ops::ControlFlow;

use super::json::{InstanceRecord, ModuleRecord};
use super::output::Output;
use super::session::Session;
use super::status::Status;
use super::teaching::teach;
use crate::library::{instances, set_text};
use crate::program::{Context, Dialect};
use crate::prover::{INCONSISTENCY, Stage, sequence};
use crate::syntax::Printer;

/// Prints the first modules; all of them if `count` is 0. The status is no where one has no stable model.
pub fn show(session: &mut Session, count: usize, models: usize) -> Result<Status, Status> {
    let dialect = session.program.dialect();
    teach(session, INCONSISTENCY, Dialect::Asp, |cx, _, out| {
        let mut printed = 0;
        let mut is_inconsistent = false;
        let is_whole_program = sequence(cx, models, &mut |cx, stage| {
            if printed == count && count > 0 {
                return ControlFlow::Break(());
            }
            printed += 1;
            print(cx, out, dialect, printed, &stage);
            is_inconsistent = has_no_model(&stage);
            if is_inconsistent || out.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        if is_inconsistent {
            return Ok(Status::No);
        }
        out.line(if is_whole_program { "That is the whole program." } else { "The sequence goes on." });
        Ok(Status::Yes)
    })
}

fn has_no_model(stage: &Stage) -> bool {
    stage.models.is_empty() && !stage.has_more_models
}

fn print(cx: &mut Context, out: &mut Output, dialect: Dialect, number: usize, stage: &Stage) {
    let rules = instances(cx, dialect, &stage.rules);
    let printer = Printer::new(cx.terms, cx.program, dialect);
    if out.is_json() {
        let atoms = |model: &Vec<_>| model.iter().map(|&atom| printer.term(atom)).collect();
        return out.record(&ModuleRecord {
            module: number,
            atom: printer.atom(stage.atom),
            added: rules.iter().map(InstanceRecord::new).collect(),
            models: stage.models.iter().map(atoms).collect(),
            more_models: stage.has_more_models,
            closed: stage.gap.is_none(),
        });
    }
    let before = if number > 1 { format!("P{} and ", number - 1) } else { String::new() };
    out.line(&format!("P{number} = {before}the rules for {}:", printer.atom(stage.atom)));
    out.indented(rules.iter().map(ToString::to_string));
    if let Some(rule) = stage.gap {
        let place = printer.place(cx.program.rule(rule).label);
        out.line(&format!(
            "  ... and more instances of the rule at {place}, so these are only the models that the above allows"
        ));
    }
    out.indented(stage.models.iter().map(|model| format!("model {}", set_text(printer, model))));
    if stage.has_more_models {
        out.line("  ... and more models");
    }
    if has_no_model(stage) {
        out.line("  no stable model, so the program has none");
    }
    out.flush();
}

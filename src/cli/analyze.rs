//! `skepsis analyze`.

use super::args::Analyze;
use super::json::AnalysisRecord;
use super::output::Output;
use super::session::Session;
use super::status::Status;
use crate::{Analysis, Membership};

/// The names of predicates are aligned no wider than this.
const NAME_WIDTH: usize = 40;

pub fn run(session: &mut Session, args: &Analyze) -> Result<Status, Status> {
    session.open(&args.files, &[])?;
    if let Some(path) = &args.dot {
        let destination = session.destination(path, &[])?;
        session.deliver(destination, &session.program.dependency_graph())?;
    }
    show(session).map(|()| Status::Yes)
}

pub fn show(session: &mut Session) -> Result<(), Status> {
    let options = session.options_for_query();
    let out = &mut session.out;
    let analysis = session.program.analyze(&options).map_err(|error| out.fail(&error, None))?;
    print(out, &analysis);
    out.record(&AnalysisRecord::new(&analysis));
    Ok(())
}

fn print(out: &mut Output, analysis: &Analysis) {
    out.line("The program:");
    for Membership { class, obstacle, rules } in &analysis.classes {
        let finding = obstacle.as_ref().map_or("yes".into(), |why| format!("not shown: {why}"));
        out.line(&format!("  {class:19} {finding}"));
        out.indented(rules.iter().map(|rule| format!("{:21} {rule}", "")));
    }
    if !analysis.clocks.is_empty() {
        out.line(&format!("The clock is T in {}.", analysis.clocks.join(", ")));
    }
    out.line("Each predicate, with all that it depends on:");
    let width = analysis.predicates.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(NAME_WIDTH);
    for (name, memberships) in &analysis.predicates {
        out.line(&format!("  {name:width$}  {}", summary(memberships)));
    }
    out.line("For queries:");
    out.indented(analysis.meaning.iter().cloned());
}

/// The classes that are shown, and then the others.
fn summary(memberships: &[Membership]) -> String {
    let (shown, others): (Vec<_>, Vec<_>) = memberships.iter().partition(|membership| membership.obstacle.is_none());
    let list = |memberships: &[&Membership]| {
        memberships.iter().map(|membership| membership.class).collect::<Vec<_>>().join(", ")
    };
    match (shown.is_empty(), others.is_empty()) {
        (_, true) => list(&shown),
        (true, false) => format!("not shown: {}", list(&others)),
        (false, false) => format!("{}; not shown: {}", list(&shown), list(&others)),
    }
}

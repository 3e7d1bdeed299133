//! `skepsis consistent`.

use super::args::Consistent;
use super::json::ConsistencyRecord;
use super::output::{Output, cost_text};
use super::session::Session;
use super::status::Status;
use super::verdict::print_model;
use super::whole_file::WholeFile;
use crate::{Engine, Options, Outcome, Verdict};

/// How many instances of a kernel the text shows. JSON has them all.
const INSTANCES: usize = 100;

pub fn run(session: &mut Session, args: &Consistent) -> Result<Status, Status> {
    let file = prepare(session, args).inspect_err(|&status| session.abandon_proof(status, args.proof.as_deref()))?;
    let options = Options { proof: file.is_some(), leak_memory: true, ..session.options_for_query() };
    let outcome = decide(session, options);
    if let Some(file) = file {
        let proof = outcome.as_ref().ok().and_then(|outcome| outcome.proof.as_deref());
        session.save(file, proof.unwrap_or_default())?;
    }
    Ok(outcome?.verdict.into())
}

/// Loads the program, and starts the proof's file if one is asked for.
fn prepare(session: &mut Session, args: &Consistent) -> Result<Option<WholeFile>, Status> {
    session.open(&args.files, &[])?;
    args.proof.as_ref().map(|path| session.create(path, &[])).transpose()
}

/// Prints whether the program has a stable model.
pub fn decide(session: &mut Session, options: Options) -> Result<Outcome, Status> {
    let options = Options { engine: Engine::Modules, explain: true, ..options };
    let out = &mut session.out;
    let outcome = session.program.consistent(&options).map_err(|error| out.fail(&error, None))?;
    out.diagnostics(&outcome.warnings);
    match outcome.verdict {
        Verdict::Yes => print_yes(out, &outcome),
        Verdict::No => print_kernel(out, &outcome),
        Verdict::Unknown => {
            out.headline(Verdict::Unknown, "unknown", &format!(": {}", outcome.reason.as_deref().unwrap_or_default()));
        }
    }
    out.record(&ConsistencyRecord::new(&outcome));
    Ok(outcome)
}

fn print_yes(out: &mut Output, outcome: &Outcome) {
    let rest = match &outcome.cost {
        None => ": the program has a stable model".into(),
        Some(cost) if outcome.optimal => format!(": an optimal model costs {}", cost_text(cost)),
        Some(cost) => {
            format!(": the best model found within the limits costs {}, and may not be optimal", cost_text(cost))
        }
    };
    out.headline(Verdict::Yes, "yes", &rest);
    let Some(model) = &outcome.model else { return };
    print_model(out, "", model);
    if let Some(extension) = &outcome.extension
        && !model.is_whole()
    {
        out.line(&format!("  since {extension}"));
    }
}

fn print_kernel(out: &mut Output, outcome: &Outcome) {
    let (grounds, lines) = match &outcome.invariant {
        Some(statements) if statements.is_empty() => (", by the rules of each step in turn", Vec::new()),
        Some(statements) => (", by induction over time", statements.clone()),
        None => {
            (", and these instances are an unstable kernel", outcome.kernel.iter().map(ToString::to_string).collect())
        }
    };
    out.headline(Verdict::No, "no", &format!(": the program has no stable model{grounds}"));
    out.indented(lines.iter().take(INSTANCES).cloned());
    if lines.len() > INSTANCES {
        out.line(&format!("  and {} more", lines.len() - INSTANCES));
    }
}

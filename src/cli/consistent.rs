//! `skepsis consistent`.

use serde_json::json;

use super::args::Consistent;
use super::ask::ProofFile;
use super::session::{Session, Status};
use super::verdict::{model_json, model_text};
use crate::program::{Context, Dialect};
use crate::prover::{INCONSISTENCY, RuleInstance, Settings, prove};
use crate::syntax::{Names, Printer};
use crate::{Engine, Verdict};

/// How many instances of a kernel the text shows. JSON has them all.
const INSTANCES: usize = 100;

pub fn run(session: &mut Session, args: &Consistent) -> Result<Status, Status> {
    let mut proof =
        prepare(session, args).inspect_err(|&status| session.abandon_proof(status, args.proof.as_deref()))?;
    let status = decide(session, proof.as_mut()).unwrap_or_else(|status| status);
    if let Some(proof) = proof {
        session.commit(proof.file)?;
    }
    Ok(status)
}

/// Loads the program, and starts the proof's file if one is asked for.
fn prepare(session: &mut Session, args: &Consistent) -> Result<Option<ProofFile>, Status> {
    session.open(&args.files, &[])?;
    args.proof.as_ref().map(|path| session.create(path, &[]).map(ProofFile::new)).transpose()
}

/// Each instance in the user's spelling, with its `file:line`.
pub fn instances(cx: &mut Context, dialect: Dialect, instances: &[RuleInstance]) -> Vec<(String, String)> {
    let text = |(label, values): &RuleInstance| {
        Some((
            cx.instance_text(dialect, &Names::default(), *label, values)?,
            Printer::new(cx.terms, cx.program, dialect).place(*label),
        ))
    };
    instances.iter().filter_map(text).collect()
}

pub fn decide(session: &mut Session, mut proof: Option<&mut ProofFile>) -> Result<Status, Status> {
    let (budget, dialect) = (session.budget(), session.loaded.dialect);
    let query = session.pose(INCONSISTENCY, Dialect::Asp, &budget)?;
    let Session { loaded, out, options, remains, .. } = session;
    let settings = Settings {
        engine: Engine::Modules,
        kernel: true,
        whole_model: true,
        proof: proof.is_some(),
        ..Settings::default()
    };
    let (cx, mut kernel) = (&mut Context::new(&mut loaded.terms, &loaded.program, &budget), Vec::new());
    let result = prove(cx, &query, settings, &mut |cx, found| {
        found.evidence.iter().for_each(|evidence| kernel.extend(instances(cx, dialect, &evidence.kernel)));
        Ok(proof.iter_mut().try_for_each(|proof| proof.add(cx, (&query, options.open_universe), &found))?)
    });
    let conclusion;
    (conclusion, *remains) = match result {
        Ok(result) => result,
        Err(error) => return Err(session.fail(&error.into(), None)),
    };
    out.diagnostics(&conclusion.warnings);
    let (verdict, printer, model) =
        (conclusion.verdict.opposite(), Printer::new(cx.terms, cx.program, dialect), conclusion.countermodels.first());
    let reason = &conclusion.reason;
    match verdict {
        Verdict::Yes => {
            out.headline(verdict, "yes", ": the program has a stable model");
            out.indented(
                model
                    .filter(|model| model.is_whole || !model.true_atoms.is_empty())
                    .map(|model| model_text(cx, printer, model)),
            );
            out.indented(
                conclusion
                    .extension
                    .iter()
                    .filter(|_| !model.is_some_and(|model| model.is_whole))
                    .map(|text| format!("since {text}")),
            );
        }
        Verdict::No => {
            out.headline(
                verdict,
                "no",
                ": the program has no stable model, and these instances are an unstable kernel",
            );
            out.indented(kernel.iter().take(INSTANCES).map(|(text, place)| format!("{text}  % {place}")));
            out.indented((kernel.len() > INSTANCES).then(|| format!("and {} more", kernel.len() - INSTANCES)));
        }
        Verdict::Unknown => out.headline(verdict, "unknown", &format!(": {}", reason.as_deref().unwrap_or_default())),
    }
    out.record(|| match verdict {
        Verdict::Yes => json!({"verdict": "yes", "model": model.map(|model| model_json(cx, printer, model)), "extension": conclusion.extension}),
        Verdict::No => json!({"verdict": "no", "kernel": kernel.iter().map(|(text, place)| json!({"instance": text, "at": place})).collect::<Vec<_>>()}),
        Verdict::Unknown => json!({"verdict": "unknown", "reason": reason}),
    });
    Ok(verdict.into())
}

//! `skepsis check`.

use std::io::BufReader;
use std::path::Path;

use serde_json::json;

use super::args::Check;
use super::session::{Session, Status};
use crate::proof::check;
use crate::prover::claim_text;
use crate::syntax::Failure;
use crate::{Error, Verdict};

pub fn run(session: &mut Session, args: &Check) -> Result<Status, Status> {
    session.open(&args.files, &[])?;
    let (budget, name, reading) =
        (session.budget(), args.proof.display().to_string(), session.options.reading(session.loaded.dialect));
    if let Some(query) = &args.query {
        session.pose(query, reading.dialect, &budget)?;
    }
    let proof = if args.proof == Path::new("-") { budget.standard_input() } else { budget.open(&args.proof) };
    let proof = session.report(proof.map_err(|error| format!("cannot read {name}: {error}")))?;
    let proof = BufReader::with_capacity(1 << 16, proof);
    let mut claims = Vec::new();
    let checked = check(&mut session.loaded, proof, (args.query.as_deref(), reading), &budget, |loaded, claim| {
        claims.push(claim_text(loaded, &claim))
    });
    // A limit that ends the wait for more of the proof reaches the checker as a failure to read.
    let error = |rejection| budget.reached().map_or_else(|| Error::from_rejection(rejection, &name), Error::Limit);
    match checked.map_err(error) {
        Ok(()) => {
            claims.iter().for_each(|claim| session.out.headline(Verdict::Yes, "verified", &format!(": {claim}")));
            session.out.record(|| json!({"query": args.query, "verdict": "yes", "claims": claims}));
            Ok(Status::Yes)
        }
        Err(Error::Rejected(reason)) => {
            session.out.headline(Verdict::No, "rejected", &format!(": {reason}"));
            session.out.record(|| json!({"query": args.query, "verdict": "no", "claims": [], "reason": reason}));
            Ok(Status::No)
        }
        Err(Error::Invalid(errors)) => Err(session.fail(&Failure::Invalid(errors), None)),
        Err(Error::Limit(limit)) => Err(session.fail(&limit.into(), args.query.as_deref())),
    }
}

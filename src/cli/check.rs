//! `skepsis check`.

use std::fs::File;
use std::io::{BufRead, BufReader};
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
    let proof: Box<dyn BufRead> = if args.proof == Path::new("-") {
        Box::new(std::io::stdin().lock())
    } else {
        let file = session.report(File::open(&args.proof).map_err(|error| format!("cannot read {name}: {error}")))?;
        Box::new(BufReader::with_capacity(1 << 16, file))
    };
    let mut claims = Vec::new();
    let checked = check(&mut session.loaded, proof, (args.query.as_deref(), reading), &budget, |loaded, claim| {
        claims.push(claim_text(loaded, &claim))
    });
    match checked.map_err(|rejection| Error::from_rejection(rejection, &name)) {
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

//! `skepsis check`.

use super::args::Check;
use super::json::{CheckRecord, Text};
use super::session::{Session, input};
use super::status::Status;
use crate::{Error, Verdict};

pub fn run(session: &mut Session, args: &Check) -> Result<Status, Status> {
    session.open(&args.files, &[])?;
    let query = args.query.as_deref();
    let options = session.options_for_query();
    if let Some(query) = query {
        session.vet(query, &options)?;
    }
    let out = &mut session.out;
    match session.program.check_input(&input(&args.proof), query, &options) {
        Ok(claims) => {
            for claim in &claims {
                out.headline(Verdict::Yes, "verified", &format!(": {claim}"));
            }
            out.record(&CheckRecord { query, verdict: Text(Verdict::Yes), claims: &claims, reason: None });
            Ok(Status::Yes)
        }
        Err(Error::Conditional(claims)) => {
            for claim in &claims {
                out.headline(Verdict::Unknown, "conditional", &format!(": {claim}"));
            }
            let reason = Some("the proof confirms no stable model of that cost");
            out.record(&CheckRecord { query, verdict: Text(Verdict::Unknown), claims: &claims, reason });
            Ok(Status::Unknown)
        }
        Err(Error::Rejected(reason)) => {
            out.headline(Verdict::No, "rejected", &format!(": {reason}"));
            out.record(&CheckRecord { query, verdict: Text(Verdict::No), claims: &[], reason: Some(&reason) });
            Ok(Status::No)
        }
        Err(error @ Error::Limit(_)) => Err(out.fail(&error, query)),
        Err(error) => Err(out.fail(&error, None)),
    }
}

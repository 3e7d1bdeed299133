//! The way behind the public interface, for the commands that show the theory at work: modules, supports and steps.

use super::output::Output;
use super::session::Session;
use super::status::Status;
use crate::Error;
use crate::library::{budget, error_of_failure, internals, reading};
use crate::program::{Context, Dialect, Query, Stop};
use crate::syntax::Diagnostic;

/// Poses a query, and runs a lesson about it under the session's limits.
pub fn teach<T>(
    session: &mut Session,
    text: &str,
    dialect: Dialect,
    lesson: impl FnOnce(&mut Context, &Query, &mut Output) -> Result<T, Stop>,
) -> Result<T, Status> {
    let options = crate::Options { credulous: false, ..session.options_for_query() };
    let budget = budget(&options);
    let loaded = internals(&mut session.program);
    let out = &mut session.out;
    let posed = loaded.pose(text, reading(&options, dialect), &budget);
    let (query, warnings) = posed.map_err(|failure| out.fail(&error_of_failure(failure), Some(text)))?;
    out.diagnostics(&warnings);
    let cx = &mut Context::new(&mut loaded.terms, &loaded.program, &budget);
    lesson(cx, &query, out).map_err(|stop| {
        let error = match stop {
            Stop::Limit(limit) => Error::Limit(limit),
            Stop::Fault(rule, message) => {
                let label = cx.program.rule(rule).label;
                Error::Invalid(vec![Diagnostic::error(message).at_statement(cx.program, label, &query)])
            }
            Stop::Effort | Stop::Overtaken => Error::Invalid(vec![Diagnostic::error("this is too large to show")]),
        };
        out.fail(&error, None)
    })
}

//! `skepsis prove`.

use std::sync::atomic::Ordering;

use super::args::Prove;
use super::ask::{Asking, Shown};
use super::files::Destination;
use super::session::Session;
use super::status::Status;
use super::whole_file::WholeFile;
use crate::{Dialect, Report};

struct Query {
    text: String,
    dialect: Dialect,
}

/// The files that the command is asked to write.
struct Outputs {
    proof: Option<WholeFile>,
    page: Option<WholeFile>,
    graph: Option<Destination>,
    tables: Option<Destination>,
}

pub fn run(session: &mut Session, args: &Prove) -> Result<Status, Status> {
    session.options.engine = args.engine;
    session.options.answer_form = args.form.unwrap_or(session.options.answer_form);
    session.options.credulous = args.credulous;
    session.options.max_answers = Some(args.most).filter(|&most| most > 0);
    let prepared = prepare(session, args);
    let (queries, mut outputs) =
        prepared.inspect_err(|&status| session.abandon_proof(status, args.proof.as_deref()))?;
    let mut report = outputs.wants_report().then(Report::default);
    let shown = Shown { derivations: args.trace, why: args.explain, why_not: args.explain };
    let mut status = Status::Yes;
    for (number, query) in queries.iter().enumerate() {
        let is_last = number + 1 == queries.len();
        if queries.len() > 1 || args.queries.is_empty() {
            let gap = if number > 0 { "\n" } else { "" };
            session.out.line(&format!("{gap}?- {}.", query.text.trim().trim_end_matches('.')));
        }
        let mut options = session.options_for_query();
        options.query_dialect = Some(query.dialect);
        options.leak_memory = is_last;
        let asking = Asking { shown, proof: outputs.proof.as_mut(), report: report.as_mut(), pause: None };
        let asked = asking.ask(session, &query.text, options);
        status = status.max(asked.map_or_else(|failure| failure, |asked| asked.verdict.into()));
        let must_stop = session.out.is_closed() || session.options.interrupt.load(Ordering::Relaxed);
        if must_stop && !is_last {
            status = status.max(Status::Unknown);
            break;
        }
    }
    outputs.finish(session, &report.unwrap_or_default())?;
    Ok(status)
}

/// Loads the program, and gives the queries and the started files.
fn prepare(session: &mut Session, args: &Prove) -> Result<(Vec<Query>, Outputs), Status> {
    session.open(&args.files, &args.queries)?;
    let dialect = session.program.dialect();
    let mut queries: Vec<_> = args.queries.iter().map(|text| Query { text: text.clone(), dialect }).collect();
    if queries.is_empty() {
        let written = session.program.queries();
        queries.extend(written.map(|query| Query { text: query.text.into(), dialect: query.dialect }));
    }
    if queries.is_empty() {
        return Err(session.out.error("there is no query: give one with -q, or write `?- Q.` in a file"));
    }
    let texts: Vec<_> = queries.iter().map(|query| query.text.clone()).collect();
    let outputs = Outputs {
        proof: args.proof.as_ref().map(|path| session.create(path, &texts)).transpose()?,
        page: args.html.as_ref().map(|path| session.create(path, &texts)).transpose()?,
        graph: args.dot.as_ref().map(|path| session.destination(path, &texts)).transpose()?,
        tables: args.latex.as_ref().map(|path| session.destination(path, &texts)).transpose()?,
    };
    Ok((queries, outputs))
}

impl Outputs {
    fn wants_report(&self) -> bool {
        self.page.is_some() || self.graph.is_some() || self.tables.is_some()
    }

    fn finish(self, session: &mut Session, report: &Report) -> Result<(), Status> {
        if let Some(proof) = self.proof {
            session.commit(proof)?;
        }
        if let Some(page) = self.page {
            session.save(page, &report.html(&session.program))?;
        }
        if let Some(graph) = self.graph {
            session.deliver(graph, &report.dot())?;
        }
        if let Some(tables) = self.tables {
            session.deliver(tables, &report.latex())?;
        }
        Ok(())
    }
}

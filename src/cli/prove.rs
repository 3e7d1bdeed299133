//! `skepsis prove`.

use std::sync::atomic::Ordering;

use super::args::Prove;
use super::ask::{Asking, ProofFile};
use super::files::Destination;
use super::session::{Session, Status};
use super::whole_file::WholeFile;
use crate::explain::{Exhibit, html, latex, tree_dot};
use crate::program::{Dialect, Span};

impl Session {
    /// The queries in the files, each with its dialect and its place.
    pub fn written_queries(&self) -> Vec<(String, Dialect, Span)> {
        let program = &self.loaded.program;
        self.loaded
            .queries
            .iter()
            .map(|&span| (program.text(span).into(), program.sources[span.source as usize].dialect, span))
            .collect()
    }
}

/// The files that the command is asked to write.
struct Outputs {
    proof: Option<ProofFile>,
    page: Option<WholeFile>,
    graph: Option<Destination>,
    tables: Option<Destination>,
}

pub fn run(session: &mut Session, args: &Prove) -> Result<Status, Status> {
    session.options.engine = args.engine;
    session.options.credulous = args.credulous;
    session.options.max_answers = Some(args.most).filter(|&most| most > 0);
    let (queries, mut outputs) =
        prepare(session, args).inspect_err(|&status| session.abandon_proof(status, args.proof.as_deref()))?;
    let mut exhibits = outputs.wants_exhibits().then(Vec::new);
    let mut status = Status::Yes;
    for (number, (text, dialect)) in queries.iter().enumerate() {
        if queries.len() > 1 || args.queries.is_empty() {
            let gap = if number > 0 { "\n" } else { "" };
            session.out.line(&format!("{gap}?- {}.", text.trim().trim_end_matches('.')));
        }
        let mut asking = Asking {
            trace: args.trace,
            explain: args.explain,
            proof: outputs.proof.as_mut(),
            exhibits: exhibits.as_mut(),
            ..Asking::default()
        };
        status = status.max(asking.ask(session, text, *dialect));
        if session.out.is_closed() || session.options.interrupt.load(Ordering::Relaxed) {
            status = if number + 1 < queries.len() { status.max(Status::Unknown) } else { status };
            break;
        }
    }
    outputs.finish(session, &exhibits.unwrap_or_default())?;
    Ok(status)
}

/// Loads the program, and gives the queries and the started files.
fn prepare(session: &mut Session, args: &Prove) -> Result<(Vec<(String, Dialect)>, Outputs), Status> {
    session.open(&args.files, &args.queries)?;
    let mut queries: Vec<_> = args.queries.iter().map(|text| (text.clone(), session.loaded.dialect)).collect();
    if queries.is_empty() {
        queries.extend(session.written_queries().into_iter().map(|(text, dialect, _)| (text, dialect)));
    }
    if queries.is_empty() {
        return session.report(Err("there is no query: give one with -q, or write `?- Q.` in a file".into()));
    }
    let texts: Vec<_> = queries.iter().map(|(text, _)| text.clone()).collect();
    let outputs = Outputs {
        proof: args.proof.as_ref().map(|path| session.create(path, &texts).map(ProofFile::new)).transpose()?,
        page: args.html.as_ref().map(|path| session.create(path, &texts)).transpose()?,
        graph: args.dot.as_ref().map(|path| session.destination(path, &texts)).transpose()?,
        tables: args.latex.as_ref().map(|path| session.destination(path, &texts)).transpose()?,
    };
    Ok((queries, outputs))
}

impl Outputs {
    fn wants_exhibits(&self) -> bool {
        self.page.is_some() || self.graph.is_some() || self.tables.is_some()
    }

    fn finish(self, session: &mut Session, exhibits: &[Exhibit]) -> Result<(), Status> {
        if let Some(proof) = self.proof {
            session.commit(proof.file)?;
        }
        if let Some(page) = self.page {
            session.save(page, &html(&session.loaded.program, exhibits))?;
        }
        if let Some(graph) = self.graph {
            session.deliver(graph, &tree_dot(exhibits.iter().filter_map(|exhibit| exhibit.tree.as_ref())))?;
        }
        if let Some(tables) = self.tables {
            let traces: Vec<_> = exhibits.iter().flat_map(|exhibit| &exhibit.traces).map(latex).collect();
            session.deliver(tables, &traces.join("\n"))?;
        }
        Ok(())
    }
}

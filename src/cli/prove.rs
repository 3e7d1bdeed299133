//! `skepsis prove`.

use std::sync::atomic::Ordering;

use super::args::Prove;
use super::ask::{Asking, ProofFile};
use super::session::{Session, Status};
use crate::explain::{html, latex, tree_dot};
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

pub fn run(session: &mut Session, args: &Prove) -> Result<Status, Status> {
    (session.options.engine, session.options.credulous) = (args.engine, args.credulous);
    session.options.max_answers = Some(args.most).filter(|&most| most > 0);
    session.open(&args.files, &args.queries)?;
    let mut queries: Vec<_> = args.queries.iter().map(|text| (text.clone(), session.loaded.dialect)).collect();
    if queries.is_empty() {
        queries.extend(session.written_queries().into_iter().map(|(text, dialect, _)| (text, dialect)));
    }
    if queries.is_empty() {
        return session.report(Err("there is no query: give one with -q, or write `?- Q.` in a file".into()));
    }
    let mut proof = args.proof.as_ref().map(|path| session.create(path).map(ProofFile::new)).transpose()?;
    let page = args.html.as_ref().map(|path| session.create(path)).transpose()?;
    let graph = args.dot.as_ref().map(|path| session.destination(path)).transpose()?;
    let tables = args.latex.as_ref().map(|path| session.destination(path)).transpose()?;
    let (mut exhibits, mut status) =
        ((page.is_some() || graph.is_some() || tables.is_some()).then(Vec::new), Status::Yes);
    for (number, (text, dialect)) in queries.iter().enumerate() {
        if queries.len() > 1 || args.queries.is_empty() {
            session.out.line(&format!(
                "{}?- {}.",
                if number > 0 { "\n" } else { "" },
                text.trim().trim_end_matches('.')
            ));
        }
        let mut asking = Asking {
            trace: args.trace,
            explain: args.explain,
            proof: proof.as_mut(),
            exhibits: exhibits.as_mut(),
            ..Asking::default()
        };
        status = status.max(asking.ask(session, text, *dialect));
        if session.out.is_closed() || session.options.interrupt.load(Ordering::Relaxed) {
            status = if number + 1 < queries.len() { status.max(Status::Unknown) } else { status };
            break;
        }
    }
    let exhibits = exhibits.unwrap_or_default();
    proof.map_or(Ok(()), |proof| session.report(proof.file.commit()))?;
    page.map_or(Ok(()), |page| session.report(page.save(&html(&session.loaded.program, &exhibits))))?;
    graph.map_or(Ok(()), |graph| {
        session.deliver(graph, &tree_dot(exhibits.iter().filter_map(|exhibit| exhibit.tree.as_ref())))
    })?;
    let traces = exhibits.iter().flat_map(|exhibit| &exhibit.traces);
    tables.map_or(Ok(()), |tables| session.deliver(tables, &traces.map(latex).collect::<Vec<_>>().join("\n")))?;
    Ok(status)
}

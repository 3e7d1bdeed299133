//! The text of the proofs of a query's answers, one after another.

use super::answer_text::names;
use super::results::Found;
use crate::budget::Limit;
use crate::program::{Context, Query};
use crate::proof::{HEADER, Line, TimeLine, Writer};

pub(crate) struct ProofText {
    writer: Writer,
    /// The line that names the query, until it has been written.
    query_line: Option<Line>,
    /// The lines about the optimum, which follow it.
    pub cost_lines: Vec<Line>,
}

impl ProofText {
    pub fn new(query: &Query, open_universe: bool) -> Self {
        let query_line = Line::Query { dialect: query.dialect, open_universe, text: query.text.clone() };
        Self { writer: Writer::default(), query_line: Some(query_line), cost_lines: Vec::new() }
    }

    /// The text that follows that of the earlier answers. After a limit no more can be written.
    pub fn of_answer(&mut self, cx: &mut Context, query: &Query, found: &Found) -> Result<String, Limit> {
        if self.query_line.is_some() {
            self.writer.verbatim(HEADER);
        }
        for line in self.query_line.take().into_iter().chain(self.cost_lines.drain(..)) {
            self.writer.line(cx.terms, &line);
        }
        for evidence in &found.evidence {
            self.writer.names = names(cx, query, evidence.case);
            for line in &evidence.lines {
                cx.budget.spend(4)?;
                self.writer.line(cx.terms, line);
            }
        }
        let is_claim = |line: &Line| matches!(line, Line::Claim(..) | Line::Time(TimeLine::Throughout(..)));
        let is_claimed =
            found.evidence.last().is_some_and(|evidence| evidence.lines.iter().rev().take(2).any(is_claim));
        if !is_claimed {
            self.writer.names = names(cx, query, found.pattern);
            let values = |atom| cx.terms.arguments(atom)[..query.free].to_vec();
            for &exception in &found.restriction.exceptions {
                self.writer.line(cx.terms, &Line::Except(values(exception)));
            }
            self.writer.line(cx.terms, &Line::Answer(values(found.pattern), found.witness.map(values)));
        }
        Ok(self.writer.take())
    }
}

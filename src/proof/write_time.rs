//! Writes the lines of a section over time.

use super::propositions::{ClauseId, ClauseLiteral};
use super::time_line::TimeLine;
use super::writer::Writer;
use crate::program::Restatement;
use crate::term::{Range, Terms};

impl Writer {
    pub(super) fn time_line(&mut self, terms: &Terms, line: &TimeLine) -> &mut Self {
        match line {
            TimeLine::Begin => self.word("time"),
            TimeLine::End => self.word("end"),
            TimeLine::Restate(restatement) => self.restatement(terms, restatement),
            TimeLine::Range(number, range) => self.word("range").range_number(*number).range(terms, range),
            TimeLine::Moments(range) => self.word("moments").range_number(*range),
            TimeLine::Clock(atom, place) => self.word("clock").terms(terms, &[*atom]).word(place),
            TimeLine::Pieces(pieces) => self.word("pieces").terms(terms, pieces),
            TimeLine::Stock(call, answers) => self.word("stock").terms(terms, &[*call]).section(terms, answers),
            TimeLine::Witness { witness, range, literal } => {
                self.word("witness").word(witness).range_number(*range).literal(terms, *literal)
            }
            TimeLine::Ahead { id, clause, witness, start, event } => {
                self.numbered("ahead", *id, clause).word(witness).terms(terms, &[*start]).terms(terms, event.as_slice())
            }
            TimeLine::Advance { id, clause, witness, from } => {
                self.numbered("advance", *id, clause).word(witness).terms(terms, &[*from])
            }
            TimeLine::Instance { id, clause, source, range, value } => {
                self.numbered("instance", *id, clause).word(source).range_number(*range).terms(terms, &[*value])
            }
            TimeLine::Induct { id, literal, range, step, end } => {
                self.numbered("induct", *id, &[*literal]).range_number(*range).word(step).word(end)
            }
            TimeLine::Throughout(values, id) => self.word("throughout").terms(terms, values).word(":").word(id),
        }
    }

    fn numbered(&mut self, keyword: &str, id: ClauseId, clause: &[ClauseLiteral]) -> &mut Self {
        self.word(keyword).word(id).clause(clause).word(":")
    }

    fn range_number(&mut self, number: u32) -> &mut Self {
        self.word(format_args!("@{number}"))
    }

    fn range(&mut self, terms: &Terms, range: &Range) -> &mut Self {
        match range {
            Range::Integers(values) => {
                let [first, last] = [values.first, values.last].map(|it| it.map_or("*".into(), |it| it.to_string()));
                self.word("integers").word(first).word(last).word(values.step).word(values.residue)
            }
            Range::Lineage(lineage) => {
                self.word("lineage").terms(terms, &lineage.roots).section(terms, &lineage.successors)
            }
            Range::NonNumbers => self.word("others"),
        }
    }

    fn restatement(&mut self, terms: &Terms, restatement: &Restatement) -> &mut Self {
        match restatement {
            Restatement::Counter => self.word("counter"),
            Restatement::Unfold(label, place) => self.word("unfold").word(label).word(place),
            Restatement::Apart(label, place) => self.word("unequal").word(label).word(place),
            Restatement::Event(kept, parts) => {
                self.word("event").numbers(kept).word(":");
                for &(label, moment) in parts {
                    self.word(label).terms(terms, &[moment]);
                }
                self
            }
            Restatement::Latch(label, place, moved) => {
                self.word("latch").word(label).word(place).word(":").numbers(moved)
            }
        }
    }
}

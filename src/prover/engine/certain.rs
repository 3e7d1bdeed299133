//! The proof of a case that the tables have found certain. It needs no search, only writing out.

use super::interface::{Decision, Need, Proof};
use super::tactic::derive;
use crate::ground::{Fact, Reliance, Supplied, Supply};
use crate::program::{Context, Stop};
use crate::proof::Line;
use crate::prover::bench::{Bench, Method};
use crate::prover::evidence::Evidence;
use crate::tactic::Argument;

pub struct Certain {
    need: Need,
    /// What the certificate has been given that the proofs so far share.
    supply: Option<Supply>,
}

impl Certain {
    pub fn new(need: Need) -> Self {
        Self { need, supply: None }
    }

    pub fn prove(&mut self, cx: &mut Context, bench: &Bench, fact: Fact) -> Result<Decision, Stop> {
        let mut argument = None;
        if bench.method != Method::Solver || bench.settings.argument {
            let found = Argument::from_fact(cx, &bench.tables, fact)?;
            let decision = derive(cx, bench, found, fact.atom, false)?;
            if bench.method != Method::Solver || matches!(decision, Decision::Proved(_)) {
                return Ok(decision);
            }
            argument = Some(Argument::from_fact(cx, &bench.tables, fact)?);
        }
        let evidence = match self.need {
            Need::Nothing | Need::Verdict => {
                return Ok(Decision::Proved(Proof { is_by_contradiction: false, evidence: None }));
            }
            Need::Lines => Some(Evidence::unchecked(fact.atom, self.certificate(cx, bench, fact)?)),
            Need::Checked => {
                self.supply = None;
                let lines = self.certificate(cx, bench, fact)?;
                Evidence::checked(cx, &bench.query, fact.atom, lines)?
            }
        };
        Ok(Decision::proved_by(evidence.map(|evidence| Evidence { argument, ..evidence }), false))
    }

    fn certificate(&mut self, cx: &mut Context, bench: &Bench, fact: Fact) -> Result<Vec<Line>, Stop> {
        let mut lines = Vec::new();
        if self.supply.is_none() {
            lines.push(Line::Certificate);
        }
        let supply = self.supply.get_or_insert_default();
        bench.tables.supply(cx, supply, vec![Reliance::Fact(fact)], Supplied::TablesAndFacts, &mut lines)?;
        lines.push(Line::Holds(cx.terms.arguments(fact.atom).to_vec(), None));
        Ok(lines)
    }
}

//! The proof of one case, as an engine hands it over.
//!
//! A derivation is always replayed through the checker before it is reported. So is a certificate that is to be shown,
//! or whose case has parameters, since the checker is what knows the exceptions.

use std::rc::Rc;

use super::why_not::WhyNot;
use crate::calculus::Misstep;
use crate::program::{Context, Label, Query, Stop};
use crate::proof::{Checker, Line, Reason};
use crate::tactic::Argument;
use crate::term::Term;
use crate::time::Invariant;

/// A rule, and the values of its variables.
pub(crate) type RuleInstance = (Label, Vec<Term>);

#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    /// An instance of the query's atom, with parameters for its unknowns.
    pub case: Term,
    /// They start with `Line::Derivation`, or `Line::Certificate`, or else go on with the previous answer's certificate.
    pub lines: Vec<Line>,
    /// Where the lines have been checked: the instances of the case that they leave out.
    pub exceptions: Vec<Term>,
    pub argument: Option<Argument>,
    /// For the atoms that the argument takes to be impossible: where their rules fail.
    pub absences: Vec<WhyNot>,
    pub kernel: Vec<RuleInstance>,
    /// For a proof over time.
    pub invariant: Option<Rc<Invariant>>,
}

impl Evidence {
    pub(super) fn unchecked(case: Term, lines: Vec<Line>) -> Self {
        Self {
            case,
            lines,
            exceptions: Vec::new(),
            argument: None,
            absences: Vec::new(),
            kernel: Vec::new(),
            invariant: None,
        }
    }

    /// `None` if the checker rejects the lines.
    pub(super) fn checked(cx: &mut Context, query: &Query, case: Term, lines: Vec<Line>) -> Result<Option<Self>, Stop> {
        let mut checker = Checker::new(query);
        // The exceptions must come from the near misses of these lines alone.
        let apart = &mut Context::new(cx.terms, cx.program, cx.budget);
        for line in &lines {
            cx.budget.spend(4)?;
            match checker.apply(apart, line) {
                Ok(_) => {}
                Err(Reason::Misstep(Misstep::Stopped(stop))) => return Err(stop),
                Err(reason) => {
                    report_rejection(&format!("{reason} at {line:?}"));
                    return Ok(None);
                }
            }
        }
        cx.undefined.append(&mut apart.undefined);
        let Some(shown) = checker.cases.pop() else {
            report_rejection("it does not end");
            return Ok(None);
        };
        Ok(Some(Self { exceptions: shown.exceptions, ..Self::unchecked(case, lines) }))
    }
}

/// A proof that the checker rejects is a bug. Its case stays open.
pub(super) fn report_rejection(reason: &str) {
    tracing::error!("the checker rejects a proof that was found: {reason}");
    debug_assert!(false, "the checker rejects a proof that was found: {reason}");
}

//! What all the searches for one query share.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::moves::head;
use crate::analysis::{Dependencies, sources};
use crate::budget::Limit;
use crate::program::{Context, Dialect, RuleId};
use crate::support::Catalogue;
use crate::syntax::Printer;
use crate::term::Term;

pub(crate) struct Shared {
    pub(super) catalogue: Catalogue,
    /// Once they have been needed.
    source_heads: Option<Rc<[Term]>>,
    /// For the log.
    dialect: Dialect,
    /// Whether a search has passed over a rule with a disjunction or an aggregate.
    pub has_met_non_normal_rule: bool,
    /// A rule that a search could not get past for a fault such as overflow, and what the fault is.
    pub fault: Option<(RuleId, String)>,
}

impl Shared {
    pub fn new(graph: Rc<Dependencies>, dialect: Dialect) -> Self {
        Self {
            catalogue: Catalogue::new(graph),
            source_heads: None,
            dialect,
            has_met_non_normal_rule: false,
            fault: None,
        }
    }

    /// The canonical heads of the normal rules that could make the program inconsistent, each once.
    pub(super) fn source_heads(&mut self, cx: &mut Context) -> Result<Rc<[Term]>, Limit> {
        if let Some(known) = &self.source_heads {
            return Ok(known.clone());
        }
        let mut rules = sources(cx.terms, cx.program, &self.catalogue.graph, cx.budget)?.rules;
        rules.retain(|&rule| cx.program.rule(rule).heads.len() <= 1);
        let mut seen = FxHashSet::default();
        let heads = rules.into_iter().map(|rule| head(cx, rule)).filter(|&head| seen.insert(head));
        Ok(self.source_heads.insert(heads.collect()).clone())
    }

    pub(super) fn printer<'a>(&self, cx: &'a Context) -> Printer<'a> {
        Printer::new(cx.terms, cx.program, self.dialect).brief()
    }
}

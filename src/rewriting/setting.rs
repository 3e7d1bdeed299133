//! What all the searches for one query share.

use std::rc::Rc;

use crate::analysis::{Dependencies, sources};
use crate::budget::Limit;
use crate::program::{Context, Dialect, RuleId};
use crate::support::Catalogue;
use crate::syntax::Printer;

pub(crate) struct Setting {
    pub(super) catalogue: Catalogue,
    /// The normal rules that could make the program inconsistent, once they have been needed.
    sources: Option<Rc<[RuleId]>>,
    /// For the log.
    dialect: Dialect,
    /// Whether a search has passed over a rule with a disjunction or an aggregate.
    pub has_met_non_normal_rule: bool,
    /// A rule that a search could not get past for a fault such as overflow, and what the fault is.
    pub fault: Option<(RuleId, String)>,
}

impl Setting {
    pub fn new(graph: Rc<Dependencies>, dialect: Dialect) -> Self {
        Self { catalogue: Catalogue::new(graph), sources: None, dialect, has_met_non_normal_rule: false, fault: None }
    }

    pub(super) fn sources(&mut self, cx: &mut Context) -> Result<Rc<[RuleId]>, Limit> {
        if let Some(known) = &self.sources {
            return Ok(known.clone());
        }
        let mut rules = sources(cx.terms, cx.program, &self.catalogue.graph, cx.budget)?.rules;
        rules.retain(|&rule| cx.program.rule(rule).heads.len() <= 1);
        Ok(self.sources.insert(rules.into()).clone())
    }

    pub(super) fn printer<'a>(&self, cx: &'a Context) -> Printer<'a> {
        Printer::new(cx.terms, cx.program, self.dialect).brief()
    }
}

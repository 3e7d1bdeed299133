//! Denials with requirements. The first edition has no place for them in the body, since its proofs list each variable
//! and literal of a rule. There they become a proviso, which the checker tests whenever a proof uses the denial.

use super::lowering::{Lowering, Naming};
use crate::program::{Edition, Role};
use crate::syntax::diagnostic::Parsed;
use crate::syntax::tree::{Formula, Shape};
use crate::term::Term;

impl Lowering<'_> {
    /// Each requirement says that a term is defined, perhaps under a condition.
    pub(super) fn denial(&mut self, body: &[&Formula], requirements: &[Formula]) -> Parsed<()> {
        if self.program.edition != Edition::First || requirements.is_empty() {
            return self.statement_clause(&[], &body.iter().copied().chain(requirements).collect::<Vec<_>>());
        }
        let terms: Vec<_> = body.iter().flat_map(|formula| formula.terms()).collect();
        self.for_each_choice(&terms, &[], &mut |this| {
            let draft = this.statement_draft(&[], body)?;
            this.naming = Naming::Hidden;
            let proviso = this.proviso(requirements);
            this.naming = Naming::Parts;
            this.add_rule_with(draft.heads, draft.body, Some(proviso?));
            Ok(())
        })
    }

    /// An atom that is true where some requirement fails.
    fn proviso(&mut self, requirements: &[Formula]) -> Parsed<Term> {
        let span = requirements[0].span;
        let shared = self.free_variables(&Formula::all(requirements.to_vec(), span));
        let is_dropped = self.auxiliary(Role::Proviso, Vec::new(), &shared);
        let always = Formula::truth(span);
        for requirement in requirements {
            let (defined, condition) = match &requirement.shape {
                Shape::Conditional(defined, condition) => (&**defined, &**condition),
                _ => (requirement, &always),
            };
            let is_undefined = self.named(defined)?.negated();
            self.clause(&[is_dropped], &[condition, &is_undefined], &[])?;
        }
        Ok(is_dropped)
    }
}

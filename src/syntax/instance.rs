//! Rule instances in the user's own spelling.

use super::print::{Names, Printer};
use crate::program::{Context, Dialect, Label, Literal, Role};
use crate::term::Term;

impl Context<'_> {
    /// The instance of a rule, without its arithmetic. `None` for a rule that only defines an auxiliary predicate.
    pub fn instance_text(&mut self, dialect: Dialect, names: &Names, label: Label, values: &[Term]) -> Option<String> {
        let Some(rule) = self.program.labelled(label).map(|id| self.program.rule(id)) else {
            return Some(Printer::new(self.terms, self.program, dialect).brief().term(self.program.fact(label)?) + ".");
        };
        let heads: Vec<_> = rule.heads.iter().map(|&head| self.terms.instantiate(head, values)).collect();
        let written = rule.body.iter().filter(|literal| literal.atom().is_some() || literal.is_test());
        let mut body: Vec<_> =
            written.map(|literal| literal.map(|term| self.terms.instantiate(term, values))).collect();
        let printer = Printer::new(self.terms, self.program, dialect).with_names(names).brief();
        if heads.iter().any(|&head| self.program.is_made_up(self.terms, head)) {
            return None;
        }
        let mut head = heads.iter().map(|&head| printer.atom(head)).collect::<Vec<_>>().join(" | ");
        let role = |atom| self.program.role(self.terms.predicate(atom));
        let is_choice = |literal: &mut Literal| matches!(*literal, Literal::Negative(atom) if role(atom) == Some(Role::Complement) && printer.atom(atom) == format!("not {head}"));
        if body.pop_if(is_choice).is_some() {
            head = format!("{{ {head} }}");
        }
        let body = body.into_iter().map(|literal| printer.literal(literal)).collect::<Vec<_>>().join(", ");
        Some(if body.is_empty() && !head.is_empty() {
            format!("{head}.")
        } else {
            format!("{head} :- {body}.").trim_start().into()
        })
    }
}

//! Literals, goals and rules as the nodes of a tree, in the user's own terms.

use super::tree::{Node, Subject};
use crate::program::{Context, Label, Literal, Query, Role};
use crate::prover::names;
use crate::syntax::{Names, Printer};
use crate::term::Term;

pub(super) struct Wording<'a, 'b> {
    pub cx: &'a mut Context<'b>,
    pub query: &'a Query,
    /// The instance of the query's atom that the tree is about.
    case: Term,
    names: Names,
}

impl<'a, 'b> Wording<'a, 'b> {
    pub fn new(cx: &'a mut Context<'b>, query: &'a Query, case: Term) -> Self {
        let names = names(cx, query, case);
        Self { cx, query, case, names }
    }

    pub fn with_names(cx: &'a mut Context<'b>, query: &'a Query, names: Names) -> Self {
        Self { cx, query, case: query.atom, names }
    }

    /// The goal for another instance of the query's atom.
    pub fn goal_at(&mut self, case: Term) -> String {
        self.case = case;
        self.goal()
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(self.cx.terms, self.cx.program, self.query.dialect).with_names(&self.names).brief()
    }

    pub fn role(&self, literal: Literal) -> Option<Role> {
        self.cx.program.role(self.cx.terms.predicate(literal.atom()?))
    }

    /// The node with a rule as its reason. The query's own rules are not cited.
    pub fn citing(&self, label: Label, node: Node) -> Node {
        if label.statement == Label::QUERY {
            return node;
        }
        let note = format!("{}: {}", self.printer().place(label), self.printer().statement(label));
        Node { note, rule: Some(label), ..node }
    }

    /// Literals of the query, with the values that the case gives its variables.
    pub fn instances(&mut self, literals: &[Literal]) -> Vec<Literal> {
        let values = self.cx.terms.arguments(self.case).to_vec();
        literals.iter().map(|literal| literal.map(|term| self.cx.terms.instantiate(term, &values))).collect()
    }

    pub fn goal(&mut self) -> String {
        let query = self.query;
        let goal = self.conjunction(&query.goal);
        if query.hypotheses.is_empty() { goal } else { format!("{goal} :- {}", self.conjunction(&query.hypotheses)) }
    }

    fn conjunction(&mut self, literals: &[Literal]) -> String {
        let sentences: Vec<_> = self.instances(literals).into_iter().map(|literal| self.sentence(literal)).collect();
        sentences.join(", ")
    }

    /// The literal through a `#pred` template, if one fits.
    pub fn sentence(&mut self, literal: Literal) -> String {
        if let Some(sentence) = self.templated(literal) {
            return sentence;
        }
        if let Literal::Negative(atom) = literal
            && let Some(opposite) = self.templated(Literal::Positive(atom))
        {
            return format!("it is not the case that {opposite}");
        }
        self.printer().literal(literal)
    }

    fn templated(&mut self, literal: Literal) -> Option<String> {
        for (pattern, pieces) in &self.cx.program.templates {
            if let (Literal::Positive(atom), Literal::Positive(pattern))
            | (Literal::Negative(atom), Literal::Negative(pattern)) = (literal, *pattern)
                && let Some(matching) = self.cx.terms.matching(pattern, atom)
            {
                let values: Vec<_> = (0..self.cx.terms.variable_bound(pattern))
                    .map(|number| matching.apply(self.cx.terms, Term::variable(number)))
                    .collect();
                return Some(self.printer().fill(pieces, &values));
            }
        }
        None
    }

    /// An atom with variables, which are named apart from the parameters of the case.
    fn pattern(&self, atom: Term) -> String {
        let unnamed = self.printer().without_names();
        let unused = (0..)
            .map(|number| unnamed.term(Term::variable(number)))
            .filter(|name| !self.names.values().any(|taken| taken == name));
        let mut names = self.names.clone();
        names.extend((0..self.cx.terms.variable_bound(atom)).map(Term::variable).zip(unused));
        self.printer().with_names(&names).atom(atom)
    }

    /// That a literal is true.
    pub fn affirming(&mut self, literal: Literal) -> Node {
        let subject = match literal {
            Literal::Positive(atom) => Subject::True(self.cx.terms.predicate(atom)),
            Literal::Negative(atom) => Subject::False(self.cx.terms.predicate(atom)),
            _ => Subject::Other,
        };
        Node { text: self.sentence(literal), subject, ..Node::default() }
    }

    /// That a literal is false.
    pub fn denying(&mut self, literal: Literal) -> Node {
        let Some(opposite) = literal.complement() else {
            return Node::new(format!("{} is false", self.printer().literal(literal)), Vec::new());
        };
        let mut node = self.affirming(opposite);
        match literal {
            Literal::Negative(_) if self.role(literal) == Some(Role::Complement) => {
                node.text = "it is not chosen".into();
            }
            Literal::Positive(atom) if self.cx.terms.has_variable(atom) => {
                node.text = format!("no instance of {} holds", self.pattern(atom));
            }
            _ => {}
        }
        node
    }
}

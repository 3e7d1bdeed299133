//! Statements in Prolog spelling, and the directives of s(CASP).

use super::diagnostic::{Mistake, Parsed};
use super::lexer::Class;
use super::operators::is_constraint;
use super::parser::Parser;
use super::terms::ARGUMENT;
use super::tree::{Aggregate, Definition, Element, Formula, Head, Shape, Statement};
use crate::program::{Function, Literal, Piece, Span};
use crate::term::{CONS, Comparison, Functor, Kind, NIL, Operator, Term, View};

/// The priority of a goal: a comparison, but no `\+` or comma.
const GOAL: u32 = 899;

impl Parser<'_> {
    pub fn prolog_statement(&mut self) -> Parsed<Statement> {
        let (first, second) = (self.peek(), self.ahead(1));
        if self.eat("?-") {
            return self.query_statement();
        }
        if first.class == Class::Keyword {
            let unknown = Mistake::new(first.span, format!("unknown directive `{}`", first.text));
            return self.prolog_directive(&first.text[1..], 1)?.ok_or(unknown);
        }
        if first.text == ":-"
            && let Some(directive) = self.prolog_directive(second.text, 2)?
        {
            return Ok(directive);
        }
        let mut heads = Vec::new();
        while first.text != ":-" && (heads.is_empty() || self.eat("|") || self.eat(";")) {
            let start = self.peek().span;
            let head = self.term(GOAL)?;
            let falsum = self.shape_of(head) == Some(("false", &[]));
            heads.push(if falsum {
                Formula::new(Shape::Or(Vec::new()), start)
            } else {
                self.prolog_atom(head, start)?
            });
        }
        if self.peek().text == "-->" {
            return Err(Mistake::unsupported(self.peek().span, "a grammar rule", "write the two list arguments out"));
        }
        let has_body = self.eat(":-");
        let body = if has_body { self.prolog_body()? } else { Formula::all(Vec::new(), first.span) };
        self.finish(if has_body { "`,` or " } else { "`:-` or " })?;
        Ok(Statement::Rule(Head::Disjunction(heads), body))
    }

    fn shape_of(&self, term: Term) -> Option<(&str, &[Term])> {
        match self.terms.view(term) {
            View::Apply(functor, arguments) if self.terms.kind(functor) == Kind::Name => {
                Some((self.terms.name(functor), arguments))
            }
            _ => None,
        }
    }

    /// The term with an outermost minus read as strong negation.
    fn signed_atom(&mut self, term: Term) -> Term {
        if let Some(("-", &[inner])) = self.shape_of(term) { self.opposite(inner).unwrap_or(inner) } else { term }
    }

    fn prolog_atom(&mut self, term: Term, start: Span) -> Parsed<Formula> {
        let atom = self.signed_atom(term);
        self.atom(atom, self.since(start))
    }

    /// An atom or a comparison.
    pub fn prolog_goal(&mut self) -> Parsed<Formula> {
        use Comparison::*;
        let (start, count) = (self.peek().span, self.scope.variables.len());
        let term = self.term(GOAL)?;
        let span = self.since(start);
        let refuse = |what, instead| Err(Mistake::unsupported(span, what, instead));
        let numeric = |name| {
            let table =
                [("=:=", Equal), ("=\\=", Unequal), ("<", Less), ("=<", AtMost), (">", Greater), (">=", AtLeast)];
            table.into_iter().find(|entry| entry.0 == name).map(|entry| entry.1)
        };
        let shape = match self.shape_of(term) {
            None if term.as_variable().is_some() => return refuse("calling a variable", "name the predicate to call"),
            Some(("!", [])) => {
                return refuse("the cut", "make the clauses exclude each other with `\\+` or a comparison");
            }
            Some(("{}", [_])) => return refuse("a rational constraint", "use integers, with `is`, `<` and `=<`"),
            Some((name, [_, _])) if is_constraint(name) => {
                return refuse("a rational constraint", "use integers: `is`, `<` and `=<` wait for their variables");
            }
            Some(("between", &[_, high, _])) if matches!(self.shape_of(high), Some(("inf" | "infinite", []))) => {
                return refuse(
                    "between/3 without an upper bound",
                    "define the numbers by recursion, or write `X >= Low`",
                );
            }
            Some(("true", [])) => Shape::And(Vec::new()),
            Some(("false" | "fail", [])) => Shape::Or(Vec::new()),
            Some(("=" | "==", &[left, right])) => Shape::Compare(Equal, left, right),
            Some(("\\=" | "\\==" | "!=" | "dif", &[left, right])) => {
                let equal = Formula::new(Shape::Compare(Equal, left, right), span);
                return Ok(self.with_anonymous(equal, count).negated());
            }
            Some(("@<", &[left, right])) => Shape::Compare(Less, left, right),
            Some(("@=<", &[left, right])) => Shape::Compare(AtMost, left, right),
            Some(("@>", &[left, right])) => Shape::Compare(Greater, left, right),
            Some(("@>=", &[left, right])) => Shape::Compare(AtLeast, left, right),
            Some(("is", &[left, right])) => Shape::Compare(Equal, left, self.number(right, span)?),
            Some((name, &[left, right])) if let Some(comparison) = numeric(name) => {
                Shape::Compare(comparison, self.number(left, span)?, self.number(right, span)?)
            }
            _ => self.prolog_atom(term, start)?.shape,
        };
        Ok(self.with_anonymous(Formula::new(shape, span), count))
    }

    /// The integer that an expression gives.
    fn number(&mut self, expression: Term, span: Span) -> Parsed<Term> {
        self.scope.arithmetic = true;
        let (mut values, mut stack) = (Vec::new(), vec![(expression, false)]);
        while let Some((term, ready)) = stack.pop() {
            if term.is_unknown() || self.terms.as_integer(term).is_some() {
                values.push(if term.is_unknown() {
                    self.define(Definition::Compute(Operator::Identity, term, term))
                } else {
                    term
                });
                continue;
            }
            let (name, arguments) = self.shape_of(term).unwrap_or(("a string", &[]));
            let Some(operator) = Operator::from_prolog(name, arguments.len()) else {
                let instead = "the functions are + - * // / div mod rem ** ^ min max abs /\\ \\/ xor \\";
                return Err(Mistake::unsupported(span, &format!("`{name}` in arithmetic"), instead));
            };
            if !ready {
                stack.push((term, true));
                stack.extend(arguments.iter().rev().map(|&argument| (argument, false)));
                continue;
            }
            let operands = values.split_off(values.len() - arguments.len());
            let (left, right) = (operands[0], operands[operands.len() - 1]);
            let zero = self.terms.integer(0);
            let (operator, left) =
                if operator == Operator::Negate { (Operator::Subtract, zero) } else { (operator, left) };
            values.push(self.operation(operator, left, right, span)?);
        }
        Ok(values[0])
    }

    /// Reads the directive of this name, which has taken `length` tokens so far. `None` if there is no such directive.
    fn prolog_directive(&mut self, name: &str, length: usize) -> Parsed<Option<Statement>> {
        let span = self.ahead(length - 1).span;
        let read: fn(&mut Self) -> Parsed<Statement> = match name {
            "table"
                if self
                    .rest()
                    .iter()
                    .any(|token| matches!(token.text, "min" | "max" | "lattice" | "po" | "first" | "last" | "sum")) =>
            {
                return Err(Mistake::unsupported(span, "tabling with modes", "define the best value with `\\+`"));
            }
            "table" | "discontiguous" | "use_module" | "module" | "multifile" | "style_check" | "initialization"
            | "encoding" | "set_prolog_flag" => return Ok(Some(Statement::Nothing)),
            "dynamic" => |parser| Ok(Statement::Defined(parser.signatures()?)),
            "show" => |parser| Ok(Statement::Show(parser.signatures()?)),
            "include" | "consult" | "ensure_loaded" => Self::include,
            "pred" => Self::template,
            "abducible" => Self::abducible,
            "op" => Self::operator,
            _ => return Ok(None),
        };
        for _ in 0..length {
            self.advance();
        }
        let statement = read(self)?;
        self.finish("")?;
        Ok(Some(statement))
    }

    /// Every `name/arity` up to the end of the statement.
    fn signatures(&mut self) -> Parsed<Vec<Functor>> {
        let mut found = Vec::new();
        while !self.is_finished() {
            match self.signature()? {
                Some(predicate) => found.push(predicate),
                None => _ = self.advance(),
            }
        }
        Ok(found)
    }

    pub fn include(&mut self) -> Parsed<Statement> {
        let bracketed = self.eat("(");
        if !matches!(self.peek().class, Class::String | Class::QuotedName | Class::Name) {
            return Err(self.expected("a file name in quotes"));
        }
        let file = self.advance();
        if bracketed {
            self.expect(")")?;
        }
        Ok(Statement::Include(file.content()?.into_owned(), file.span))
    }

    fn abducible(&mut self) -> Parsed<Statement> {
        let (span, mut elements) = (self.peek().span, Vec::new());
        while elements.is_empty() || self.eat(",") {
            let start = self.peek().span;
            let atom = match self.signature()? {
                Some(predicate) => {
                    let arguments: Vec<_> =
                        (0..self.terms.arity(predicate)).map(|_| self.new_variable("_", None)).collect();
                    self.terms.apply(predicate, &arguments)
                }
                None => self.term(GOAL)?,
            };
            let literal = Some(self.prolog_atom(atom, start)?);
            elements.push(Element { tuple: None, literal, condition: Formula::all(Vec::new(), start) });
        }
        // The variables of an abducible are meant to occur once.
        self.scope
            .variables
            .iter_mut()
            .for_each(|variable| variable.occurrences.extend(variable.occurrences.last().copied()));
        let choice = Aggregate { function: Function::Count, elements, guards: Vec::new(), span };
        Ok(Statement::Rule(Head::Choice(choice), Formula::all(Vec::new(), span)))
    }

    /// Reads `p(X) :: 'some text about @(X)'`.
    pub fn template(&mut self) -> Parsed<Statement> {
        let (negative, start) = (self.eat("not"), self.peek().span);
        let term = self.term(GOAL)?;
        let atom = self.signed_atom(term);
        self.atom(atom, self.since(start))?;
        if !(self.eat("::") || self.eat(":") && self.eat(":")) {
            return Err(self.expected("`::`"));
        }
        if !matches!(self.peek().class, Class::String | Class::QuotedName) {
            return Err(self.expected("a sentence in quotes"));
        }
        let (sentence, mut pieces) = (self.advance(), Vec::new());
        let content = sentence.content()?;
        let mut rest = &*content;
        while let Some((text, after)) = rest.split_once("@(")
            && let Some((slot, after)) = after.split_once(')')
        {
            let name = slot.split(':').next().unwrap_or(slot).trim();
            let number = self.names.get(name).and_then(|variable| variable.as_variable());
            let number =
                number.ok_or_else(|| Mistake::new(sentence.span, format!("the atom has no variable `{name}`")))?;
            pieces.extend([Piece::Text(text.into()), Piece::Argument(number as usize)]);
            rest = after;
        }
        pieces.push(Piece::Text(rest.into()));
        Ok(Statement::Template(Literal::signed(atom, !negative), pieces))
    }

    fn operator(&mut self) -> Parsed<Statement> {
        self.expect("(")?;
        let priority = self.peek().text.parse().ok().filter(|priority| (1..=1200).contains(priority));
        let priority = priority.ok_or_else(|| self.expected("a priority from 1 to 1200"))?;
        self.advance();
        self.expect(",")?;
        if !matches!(self.peek().text, "xfx" | "xfy" | "yfx" | "fx" | "fy") {
            return Err(self.expected("xfx, xfy, yfx, fx or fy"));
        }
        let kind = self.advance().text;
        self.expect(",")?;
        let mut names = vec![self.term(ARGUMENT)?];
        while let Some(term) = names.pop() {
            match self.shape_of(term).map(|(name, arguments)| (name.to_owned(), arguments)) {
                Some((name, arguments)) if name == CONS || name == NIL => names.extend(arguments),
                Some((name, [])) => self.declarations.operators.declare(&name, priority, kind),
                _ => return Err(Mistake::new(self.previous().span, "expected the operator's name")),
            }
        }
        self.expect(")")?;
        Ok(Statement::Nothing)
    }
}

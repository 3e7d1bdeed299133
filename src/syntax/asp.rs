//! Statements in ASP spelling.

use super::diagnostic::{Mistake, Parsed};
use super::lexer::{Class, Token};
use super::parser::Parser;
use super::terms::ARGUMENT;
use super::tree::{Aggregate, Element, Formula, Head, Shape, Statement};
use crate::program::Function;
use crate::term::{Comparison, Functor, Kind, Term};

const BOUND_THE_COST: &str = "state a bound on the cost as a denial over #sum, or ask what holds under that bound";

pub(super) fn comparison(token: Token<'_>) -> Option<Comparison> {
    Some(match token.text {
        "=" | "==" => Comparison::Equal,
        "!=" | "<>" => Comparison::Unequal,
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        _ => return None,
    })
}

fn function(token: Token<'_>) -> Option<Function> {
    Some(match token.text {
        "{" | "#count" => Function::Count,
        "#sum" => Function::Sum,
        "#sum+" => Function::PositiveSum,
        "#min" => Function::Min,
        "#max" => Function::Max,
        _ => return None,
    })
}

/// Where a literal stands, which decides whether it can be an aggregate and of what form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Head,
    Body,
    Condition,
}

impl Parser<'_> {
    pub fn asp_statement(&mut self) -> Parsed<Statement> {
        let first = self.peek();
        if self.eat("?-") || self.rest().last().is_some_and(|stop| stop.text == "?") {
            return self.query_statement();
        }
        if first.text == ":~" {
            return Err(Mistake::unsupported(first.span, "optimisation by a weak constraint", BOUND_THE_COST));
        }
        if first.class == Class::Keyword && function(first).is_none() && !matches!(first.text, "#true" | "#false") {
            return self.asp_directive();
        }
        let head = self.head()?;
        let has_body = self.eat(":-");
        let body = if has_body { self.body()? } else { Formula::all(Vec::new(), first.span) };
        self.finish(if has_body { "`,` or " } else { "`:-` or " })?;
        Ok(Statement::Rule(head, body))
    }

    pub fn query_statement(&mut self) -> Parsed<Statement> {
        let start = self.peek().span;
        self.query()?;
        self.finish("")?;
        Ok(Statement::Query(self.since(start)))
    }

    fn head(&mut self) -> Parsed<Head> {
        let mut literals = Vec::new();
        if self.peek().text != ":-" {
            while literals.is_empty() || self.eat("|") || self.eat(";") || self.eat(",") || self.eat("v") {
                match self.conditional(Position::Head)? {
                    Formula { shape: Shape::Aggregate(choice), .. } if literals.is_empty() => {
                        return Ok(Head::Choice(choice));
                    }
                    Formula { shape: Shape::Aggregate(_), span } => {
                        return Err(Mistake::new(span, "a choice must be the whole head"));
                    }
                    literal => literals.push(literal),
                }
            }
        }
        Ok(Head::Disjunction(literals))
    }

    fn body(&mut self) -> Parsed<Formula> {
        let (start, mut literals) = (self.peek().span, Vec::new());
        while literals.is_empty() && !self.is_finished() || self.eat(",") || self.eat(";") {
            literals.push(self.conditional(Position::Body)?);
        }
        Ok(Formula::all(literals, self.since(start)))
    }

    fn conditional(&mut self, position: Position) -> Parsed<Formula> {
        let literal = self.signed(position)?;
        if self.peek().text != ":" || literal.has_elements() {
            return Ok(literal);
        }
        let (start, condition) = (literal.span, self.condition()?);
        Ok(Formula::new(Shape::Conditional(literal.into(), condition.into()), self.since(start)))
    }

    /// Reads `: a, b` if that comes next.
    fn condition(&mut self) -> Parsed<Formula> {
        let mut literals = Vec::new();
        let present = self.eat(":") && !matches!(self.peek().text, ";" | "}" | "." | ":-");
        let start = self.peek().span;
        while present && (literals.is_empty() || self.eat(",")) {
            literals.push(self.signed(Position::Condition)?);
        }
        Ok(Formula::all(literals, self.since(start)))
    }

    fn signed(&mut self, position: Position) -> Parsed<Formula> {
        let nots: Vec<_> = std::iter::from_fn(|| self.eat("not").then(|| self.previous().span)).take(2).collect();
        let literal =
            self.unsigned(if nots.is_empty() || position == Position::Body { position } else { Position::Condition })?;
        Ok(nots.into_iter().rev().fold(literal, |inner, start| Formula { span: self.since(start), ..inner.negated() }))
    }

    /// An atom or a comparison in a query.
    pub fn asp_literal(&mut self) -> Parsed<Formula> {
        if function(self.peek()).is_some() || self.peek().class != Class::Name && function(self.ahead(2)).is_some() {
            let instead = "define a predicate by a rule with the aggregate, and ask about that";
            return Err(Mistake::unsupported(self.peek().span, "an aggregate in a query", instead));
        }
        self.unsigned(Position::Condition)
    }

    fn unsigned(&mut self, position: Position) -> Parsed<Formula> {
        let (first, count) = (self.peek(), self.scope.variables.len());
        let aggregate_follows = |parser: &Self| position != Position::Condition && function(parser.peek()).is_some();
        if first.text == "&" {
            return Err(Mistake::unsupported(
                first.span,
                "a theory atom",
                "state the constraint with integer arithmetic",
            ));
        }
        if self.eat("#true") || self.eat("#false") {
            let shape = if first.text == "#true" { Shape::And(Vec::new()) } else { Shape::Or(Vec::new()) };
            return Ok(Formula::new(shape, first.span));
        }
        if aggregate_follows(self) {
            return self.aggregate(first, None, position);
        }
        let mut left = match self.proposition()? {
            Some(atom) => atom,
            None => self.term(ARGUMENT)?,
        };
        if aggregate_follows(self) {
            return self.aggregate(first, Some((Comparison::AtLeast, left)), position);
        }
        let mut chain = Vec::new();
        while let Some(comparison) = comparison(self.peek()) {
            self.advance();
            if chain.is_empty() && aggregate_follows(self) {
                return self.aggregate(first, Some((comparison.flipped(), left)), position);
            }
            let right = self.term(ARGUMENT)?;
            chain.push(Formula::new(Shape::Compare(comparison, left, right), self.since(first.span)));
            left = right;
        }
        let span = self.since(first.span);
        let formula = if chain.is_empty() { self.atom(left, span)? } else { Formula::all(chain, span) };
        Ok(if position == Position::Head { formula } else { self.with_anonymous(formula, count) })
    }

    /// Reads an atom without arguments, which is not replaced even if a constant has its name.
    fn proposition(&mut self) -> Parsed<Option<Term>> {
        let sign = usize::from(self.peek().text == "-");
        let (name, next) = (self.ahead(sign), self.ahead(sign + 1));
        let continues =
            next.text == "(" || self.infix(next).is_some() || comparison(next).is_some() || function(next).is_some();
        if name.class != Class::Name || name.text == "not" || continues && next.class != Class::Stop {
            return Ok(None);
        }
        self.eat("-");
        self.advance();
        Ok(Some(self.terms.build(&name.content()?, if sign == 1 { Kind::Negated } else { Kind::Name }, &[])))
    }

    fn aggregate(
        &mut self,
        first: Token<'_>,
        guard: Option<(Comparison, Term)>,
        position: Position,
    ) -> Parsed<Formula> {
        let opener = self.advance();
        let plain = opener.text == "{";
        if !plain {
            self.expect("{")?;
        }
        let mut elements = Vec::new();
        while elements.is_empty() && self.peek().text != "}" || self.eat(";") {
            let mut tuple = Vec::new();
            while !plain && (tuple.is_empty() && self.peek().text != ":" || self.eat(",")) {
                tuple.push(self.term(ARGUMENT)?);
            }
            if !plain && position == Position::Head {
                self.expect(":")?;
            }
            let has_literal = plain || position == Position::Head;
            let literal = has_literal.then(|| self.signed(Position::Condition)).transpose()?;
            // Each instance of `p(_)` in braces counts, so the `_` is not bound at its atom.
            let literal =
                literal.map(|literal| if let Shape::Exists(_, atom) = literal.shape { *atom } else { literal });
            elements.push(Element { tuple: (!plain).then_some(tuple), literal, condition: self.condition()? });
        }
        if !self.eat("}") {
            return Err(self.expected("`;` or `}`"));
        }
        let (span, mut guards) = (self.since(opener.span), Vec::from_iter(guard));
        let next = self.peek();
        if let Some(comparison) = comparison(next) {
            self.advance();
            guards.push((comparison, self.term(ARGUMENT)?));
        } else if matches!(next.class, Class::Integer | Class::Variable | Class::Name) || matches!(next.text, "(" | "-")
        {
            guards.push((Comparison::AtMost, self.term(ARGUMENT)?));
        }
        let aggregate = Aggregate { function: function(opener).unwrap_or(Function::Count), elements, guards, span };
        Ok(Formula::new(Shape::Aggregate(aggregate), self.since(first.span)))
    }

    fn asp_directive(&mut self) -> Parsed<Statement> {
        let keyword = self.advance();
        let refuse = |what, instead| Err(Mistake::unsupported(keyword.span, what, instead));
        let statement = match keyword.text {
            "#const" => {
                if self.peek().class != Class::Name {
                    return Err(self.expected("the constant's name"));
                }
                let name = self.advance().content()?.into_owned();
                self.expect("=")?;
                let start = self.peek().span;
                Statement::Constant(name, self.term(ARGUMENT)?, self.since(start))
            }
            "#show" if self.is_finished() => Statement::Show(Vec::new()),
            "#show" => match self.signature()? {
                Some(predicate) => Statement::Show(vec![predicate]),
                None => {
                    let term = self.term(ARGUMENT)?;
                    let body = if self.eat(":") { self.body()? } else { Formula::all(Vec::new(), keyword.span) };
                    Statement::ShowTerm(term, body)
                }
            },
            "#defined" => Statement::Defined(vec![self.signature()?.ok_or_else(|| self.expected("`name/arity`"))?]),
            "#include" if self.peek().text == "<" => {
                return refuse("a built-in include", "write the program without steps; time needs no horizon here");
            }
            "#include" => self.include()?,
            "#pred" => self.template()?,
            "#program" if self.eat("base") => Statement::Nothing,
            "#program" => {
                return refuse("a program part other than `base`", "make its parameter a variable of its rules");
            }
            "#heuristic" | "#project" => return Ok(Statement::Nothing),
            "#minimize" | "#minimise" | "#maximize" | "#maximise" => return refuse("optimisation", BOUND_THE_COST),
            "#external" => {
                return refuse("#external", "write a choice `{ a }.`, and fix it by a hypothesis: `goal :- a`");
            }
            "#theory" => return refuse("a theory definition", "state the constraints with integer arithmetic"),
            "#edge" => return refuse("#edge", "define reachability by rules, and deny cycles"),
            other => return Err(Mistake::new(keyword.span, format!("unknown directive `{other}`"))),
        };
        self.finish("")?;
        Ok(statement)
    }

    /// Reads `name/arity` or `-name/arity` if that comes next.
    pub fn signature(&mut self) -> Parsed<Option<Functor>> {
        let sign = usize::from(self.peek().text == "-");
        let [name, slash, arity] = [0, 1, 2].map(|distance| self.ahead(sign + distance));
        let named = matches!(name.class, Class::Name | Class::QuotedName);
        let Some(arity) = arity.text.parse::<u16>().ok().filter(|_| named && slash.text == "/") else {
            return Ok(None);
        };
        for _ in 0..sign + 3 {
            self.advance();
        }
        Ok(Some(self.terms.functor(&name.content()?, arity.into(), if sign == 1 { Kind::Negated } else { Kind::Name })))
    }
}

//! Statements in ASP spelling.

use super::terms::continues_term;
use crate::program::{Function, Literal, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::lexer::{Class, Token};
use crate::syntax::parser::Parser;
use crate::syntax::tree::{Aggregate, Element, Formula, Head, Identity, Shape, Statement};
use crate::term::{CONS, Comparison, Functor, Kind, NIL, TUPLE, Term};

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

/// Whether the formula under this many `not` says that two terms are equal.
fn is_equation(formula: &Formula, nots: usize) -> bool {
    let Shape::Test(Literal::Compare(comparison, ..)) = formula.shape else { return false };
    comparison == if nots == 1 { Comparison::Unequal } else { Comparison::Equal }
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
        let is_literal = matches!(first.text, "#true" | "#false" | "#inf" | "#infimum" | "#sup" | "#supremum");
        if first.class == Class::Keyword && function(first).is_none() && !is_literal {
            return self.asp_directive();
        }
        let head = self.head()?;
        let has_body = self.eat(":-");
        let body = if has_body { self.body()? } else { Formula::truth(first.span) };
        self.finish(if has_body { "`,` or " } else { "`:-` or " })?;
        Ok(Statement::Rule(head, body))
    }

    fn query_statement(&mut self) -> Parsed<Statement> {
        let start = self.peek().span;
        self.asp_query()?;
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
        let negate = |inner: Formula, start: &Span| Formula { span: self.since(*start), ..inner.negated() };
        Ok(match literal.shape {
            // In effect it is an equation, which gives its `_` a value.
            Shape::Exists(anonymous, inner) if is_equation(&inner, nots.len()) => {
                nots.iter().rev().fold(*inner, negate).exists(anonymous)
            }
            _ => nots.iter().rev().fold(literal, negate),
        })
    }

    /// An atom or a comparison in a query.
    pub(super) fn query_literal(&mut self) -> Parsed<Formula> {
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
            return Ok(if first.text == "#true" { Formula::truth(first.span) } else { Formula::falsity(first.span) });
        }
        if aggregate_follows(self) {
            return self.aggregate(first, None, position);
        }
        let mut left = match self.proposition()? {
            Some(atom) => atom,
            None => self.asp_term()?,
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
            let right = self.asp_term()?;
            chain.push(Formula::comparison(comparison, left, right, self.since(first.span)));
            left = right;
        }
        let span = self.since(first.span);
        let formula = if chain.is_empty() { self.atom(left, span)? } else { Formula::all(chain, span) };
        Ok(if position == Position::Head { formula } else { self.with_anonymous(formula, count) })
    }

    /// Binds each `_` made since there were `count` variables.
    fn with_anonymous(&self, formula: Formula, count: usize) -> Formula {
        let new = (count..self.scope.variables.len()).map(|number| Term::variable(number as u32));
        formula.exists(new.filter(|&variable| self.scope.is_anonymous(variable)).collect())
    }

    /// Checks that a term can stand as an atom.
    fn atom(&self, term: Term, span: Span) -> Parsed<Formula> {
        let is_atom = |&term: &Term| {
            self.terms.functor_of(term).is_some_and(|functor| {
                matches!(self.terms.kind(functor), Kind::Name | Kind::Negated)
                    && !matches!(self.terms.name(functor), TUPLE | CONS | NIL)
            })
        };
        if self.scope.alternatives(term).iter().all(is_atom) {
            return Ok(Formula::new(Shape::Atom(term), span));
        }
        Err(match self.scope.variable(term) {
            Some(variable) if variable.definition.is_none() => Mistake::variable_as_atom(span),
            _ => Mistake::not_callable(span),
        })
    }

    /// Reads an atom without arguments, which is not replaced even if a constant has its name.
    fn proposition(&mut self) -> Parsed<Option<Term>> {
        let sign = usize::from(self.peek().text == "-");
        let brackets = if (self.ahead(sign + 1).text, self.ahead(sign + 2).text) == ("(", ")") { 2 } else { 0 };
        let (name, next) = (self.ahead(sign), self.ahead(sign + 1 + brackets));
        let continues = next.text == "(" || continues_term(next) || function(next).is_some();
        if name.class != Class::Name || name.text == "not" || continues && next.class != Class::Stop {
            return Ok(None);
        }
        for _ in 0..sign + 1 + brackets {
            self.advance();
        }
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
                tuple.push(self.asp_term()?);
            }
            if !plain && position == Position::Head {
                self.expect(":")?;
            }
            let has_literal = plain || position == Position::Head;
            let literal = has_literal.then(|| self.signed(Position::Condition)).transpose()?;
            // Each instance of `p(_)` in braces counts, so the `_` is not bound at its atom.
            let literal =
                literal.map(|literal| if let Shape::Exists(_, atom) = literal.shape { *atom } else { literal });
            let identity = if plain { Identity::Literal } else { Identity::Tuple(tuple) };
            elements.push(Element { identity, literal, condition: self.condition()? });
        }
        if !self.eat("}") {
            return Err(self.expected("`;` or `}`"));
        }
        let (span, mut guards) = (self.since(opener.span), Vec::from_iter(guard));
        let next = self.peek();
        if let Some(comparison) = comparison(next) {
            self.advance();
            guards.push((comparison, self.asp_term()?));
        } else if matches!(next.class, Class::Integer | Class::Variable | Class::Name | Class::String | Class::Keyword)
            || matches!(next.text, "(" | "-" | "~" | "|")
        {
            guards.push((Comparison::AtMost, self.asp_term()?));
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
                Statement::Constant(name, self.asp_term()?, self.since(start))
            }
            "#show" if self.is_finished() => Statement::Show(Vec::new()),
            "#show" => match self.signature()? {
                Some(predicate) => Statement::Show(vec![predicate]),
                None => {
                    let term = self.asp_term()?;
                    let body = if self.eat(":") { self.body()? } else { Formula::truth(keyword.span) };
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

    fn include(&mut self) -> Parsed<Statement> {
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

    /// Reads `p(X) :: "some text about @(X)"`.
    fn template(&mut self) -> Parsed<Statement> {
        let is_negated = self.eat("not");
        let start = self.peek().span;
        let atom = self.asp_term()?;
        self.atom(atom, self.since(start))?;
        if !(self.eat(":") && self.eat(":")) {
            return Err(self.expected("`::`"));
        }
        self.sentence(Literal::signed(atom, !is_negated)).map(Statement::Template)
    }

    /// Reads `name/arity` or `-name/arity` if that comes next.
    fn signature(&mut self) -> Parsed<Option<Functor>> {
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

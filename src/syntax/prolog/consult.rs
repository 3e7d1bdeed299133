//! Reading Prolog files: each directive takes effect at once, and the clauses wait until all files have been read.

use super::branches::Branches;
use super::clauses::Clause;
use super::directives::{self, Declaration, Directive, Manner, OF_S_CASP, RESERVED};
use super::goals::signed;
use super::meanings::{ModuleId, Selection};
use super::reader::{self, CLAUSE, Genre, Phrase, ends_operand, opens_arguments};
use crate::program::{Affix, Edition, Literal, Operators, Refusal, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::lexer::{Class, Token};
use crate::syntax::load::{Loaded, Loader, Progress};
use crate::syntax::lower::note_symbols;
use crate::syntax::parser::{Notation, Parser, Scope};
use crate::syntax::signature;
use crate::syntax::template::Template;
use crate::syntax::tree::Nesting;
use crate::term::{Functor, Term, Terms};

/// The priority of what stands before the `::` of a template.
const TEMPLATE: u32 = 949;
/// The predicates by which a program rewrites its own text as it is read.
const EXPANSIONS: [&str; 2] = ["term_expansion", "goal_expansion"];

/// How one source asks for another.
#[derive(Clone, Copy)]
pub(in crate::syntax) struct Opening {
    pub by: u32,
    pub manner: Manner,
}

/// What a source has come to, as far as it has been read.
#[derive(Default)]
pub(super) struct File {
    pub(super) module: ModuleId,
    /// The module that its first statement is read in.
    first_module: ModuleId,
    /// The module that it declares, and the operators that this exports.
    pub(super) declared: Option<(ModuleId, Vec<Declaration>)>,
    /// For a module that a directive loads: the notation to go back to after it.
    pub(super) outer_notation: Option<Notation>,
    /// `None` for a file on the command line.
    pub(super) opening: Option<Opening>,
    /// Whether `use_module` has led to it.
    pub(super) is_used: bool,
    /// Whether its statements wait for their numbers.
    pub(super) is_late: bool,
    /// For the module of a used file: the first mistake in it.
    pub(super) fault: Option<Refusal>,
    pub(super) branches: Branches,
}

#[derive(Clone, Copy)]
pub(super) enum Exporter {
    /// It exports nothing unless it turns out to declare a module.
    Source(u32),
    Library(ModuleId),
}

/// A source or a library that a module loads.
pub(super) struct Load {
    pub(super) importer: ModuleId,
    pub(super) exporter: Exporter,
    pub(super) manner: Manner,
    pub(super) selection: Selection,
    pub(super) span: Span,
}

#[derive(Default)]
pub(in crate::syntax) struct Consult {
    /// One for each source.
    pub(super) files: Vec<File>,
    /// With their statements' numbers.
    pub(super) clauses: Vec<(u32, Clause)>,
    pub(super) loads: Vec<Load>,
    /// The statements that wait for their numbers, each with its clause if it is one.
    pub(super) late: Vec<(Span, Option<Clause>)>,
    pub(super) declared: Vec<(ModuleId, Functor)>,
    pub(super) tabled: Vec<(ModuleId, Functor)>,
    /// The predicates that a directive gives other answers than their clauses do.
    pub(super) altered: Vec<(ModuleId, Functor, Mistake)>,
    pub(super) initializations: Vec<(Term, Span)>,
}

impl Consult {
    /// Notes a new source.
    pub fn begin(&mut self, opening: Option<Opening>, edition: Edition) {
        let mut file = File { opening, ..File::default() };
        if let Some(Opening { by, manner }) = opening {
            let loader = &self.files[by as usize];
            file.module = loader.module;
            file.first_module = loader.module;
            file.is_used = loader.is_used || manner.is_use();
            file.is_late = file.is_used && edition == Edition::First;
        }
        self.files.push(file);
    }

    /// Whether a source serves one more request for its file. An included text belongs to each module that asks for it.
    pub fn serves(&self, source: u32, opening: Option<Opening>) -> bool {
        let file = &self.files[source as usize];
        let module = opening.map_or(ModuleId::MAIN, |opening| self.files[opening.by as usize].module);
        let is_included = [file.opening, opening].into_iter().flatten().any(|own| own.manner == Manner::Include);
        !is_included || file.first_module == module || file.declared.is_some()
    }

    /// Whether the statement that the text starts with can be added at once, if it is a plain fact.
    pub fn takes_plain_fact(&self, source: u32, notation: &Notation, text: &str) -> bool {
        let file = &self.files[source as usize];
        file.module == ModuleId::MAIN
            && !file.is_late
            && file.branches.are_all_taken()
            && notation.double_quotes.is_none()
            && !EXPANSIONS.iter().any(|name| text.starts_with(name))
    }
}

/// Whether the statement takes a number even if it turns out to be a directive, or is left out.
fn is_numbered(tokens: &[Token<'_>]) -> bool {
    match tokens {
        [first, ..] if matches!(first.text, "#" | "?-") => false,
        [first, name, ..] if first.text == ":-" => !RESERVED.contains(&name.text) && !OF_S_CASP.contains(&name.text),
        _ => true,
    }
}

/// The name of a directive that has its argument after it without brackets, as in `#show p/1` and `:- include 'f'`.
fn prefix_directive<'a>(tokens: &[Token<'a>], operators: &Operators) -> Option<&'a str> {
    let &[mark, name, next, ..] = tokens else { return None };
    if mark.text == "#" && name.class == Class::Name {
        return Some(name.text);
    }
    let is_infix =
        operators.get(next.text, Affix::Infix).is_some() && operators.get(next.text, Affix::Prefix).is_none();
    let has_operand = !ends_operand(next) && !is_infix && !opens_arguments(name, next);
    let is_known = OF_S_CASP.contains(&name.text) || matches!(name.text, "include" | "consult" | "ensure_loaded");
    (mark.text == ":-" && is_known && has_operand).then_some(name.text)
}

impl Loader<'_> {
    pub(in crate::syntax) fn prolog_statement(&mut self, tokens: &[Token<'_>], span: Span) -> Parsed<Progress> {
        let is_left_out = self.file(span).branches.leave_out();
        let is_conditional = tokens[0].text == ":-" && matches!(tokens[1].text, "if" | "elif" | "else" | "endif");
        if is_left_out && !is_conditional || self.is_retracted(span) {
            self.count(tokens, span);
            return Ok(Progress::Continue);
        }
        if let Some(name) = prefix_directive(tokens, &self.loaded.declarations.notation.operators) {
            return self.prefix_statement(name, tokens, span);
        }
        let mut parser = Parser::new(&mut self.loaded.terms, &self.loaded.declarations, self.budget, tokens);
        let genre = if parser.eat("?-") { Genre::Query } else { Genre::Clause };
        let phrase = reader::read(&mut parser, genre, CLAUSE)?;
        parser.finish(if tokens.iter().any(|token| token.text == ":-") { "`,` or " } else { "`:-` or " })?;
        let scope = parser.scope;
        let root = phrase.root;
        let goal = match self.loaded.terms.shape(root.term) {
            _ if genre == Genre::Query => Some(root.term),
            Some((":-", &[goal])) => Some(goal),
            Some(("end_of_file", [])) => return Ok(Progress::EndOfFile),
            _ => None,
        };
        if let Some(goal) = goal {
            if let Some((name, _)) = self.loaded.terms.shape(goal).filter(|_| genre == Genre::Clause)
                && let Some(&name) = OF_S_CASP.iter().find(|&&own| own == name)
                && self.is_bracketed_directive(name, goal)
            {
                return self.prefix_statement(name, tokens, span);
            }
            if let Some(directives) = self.directives(goal, genre, span) {
                self.count(tokens, span);
                return self.carry_out(directives, span);
            }
        }
        if genre == Genre::Query {
            self.loaded.queries.push(root.span);
            return Ok(Progress::Continue);
        }
        self.clause(phrase, scope, span)?;
        Ok(Progress::Continue)
    }

    pub(super) fn file(&mut self, span: Span) -> &mut File {
        &mut self.consult.files[span.source as usize]
    }

    fn count(&mut self, tokens: &[Token<'_>], span: Span) {
        let is_abducible = tokens.get(1).is_some_and(|name| name.text == "abducible");
        if is_numbered(tokens) || is_abducible {
            self.number(span, None);
        }
    }

    /// Whether `:- name(...)` is the directive of s(CASP), rather than a denial.
    fn is_bracketed_directive(&mut self, name: &str, goal: Term) -> bool {
        let terms = &mut self.loaded.terms;
        let &[argument] = terms.arguments(goal) else { return false };
        match name {
            "pred" => matches!(terms.shape(argument), Some(("::", [_, _]))),
            "show" => !directives::indicators(terms, argument).is_empty(),
            _ => terms.shape(argument).is_some(),
        }
    }

    /// A directive whose name is the second token, and whose argument is the rest.
    fn prefix_statement(&mut self, name: &str, tokens: &[Token<'_>], span: Span) -> Parsed<Progress> {
        let module = self.file(span).module;
        let Loaded { terms, program, declarations, meanings, .. } = &mut self.loaded;
        let mut parser = Parser::new(terms, declarations, self.budget, &tokens[2..]);
        if name == "pred" {
            let template = template(&mut parser)?;
            self.add_template(template);
            return Ok(Progress::Continue);
        }
        let unknown = Mistake::new(Span { end: tokens[1].span.end, ..span }, format!("unknown directive `#{name}`"));
        if !OF_S_CASP.contains(&name) && !RESERVED.contains(&name) {
            return Err(unknown);
        }
        if name == "show" && parser.is_finished() {
            program.shown.get_or_insert_default();
            return Ok(Progress::Continue);
        }
        let mut phrase = reader::read(&mut parser, Genre::Clause, CLAUSE)?;
        parser.finish("")?;
        phrase.unsupported = self.consult.files[span.source as usize].branches.doubt().or(phrase.unsupported);
        let scope = parser.scope;
        let argument = phrase.root.term;
        match name {
            "show" => program.shown.get_or_insert_default().extend(directives::indicators(terms, argument)),
            "abducible" => {
                let clause = Clause::abducible(terms, meanings, module, phrase, scope)?;
                self.keep(clause, span);
            }
            _ => {
                let is_list = opens_arguments(tokens[1], tokens[2]) && !matches!(name, "table" | "dynamic");
                let arguments = if is_list { directives::conjuncts(terms, argument) } else { vec![argument] };
                let directive = directives::directive(terms, name, &arguments).ok_or(unknown)?;
                return self.carry_out(vec![directive], span);
            }
        }
        Ok(Progress::Continue)
    }

    /// What the goal after `:-` or `?-` says, if it has only directives.
    fn directives(&mut self, goal: Term, genre: Genre, span: Span) -> Option<Vec<Directive>> {
        let module = self.file(span).module;
        let mut found = Vec::new();
        for goal in directives::conjuncts(&self.loaded.terms, goal) {
            let (name, arguments) = self.loaded.terms.shape(goal)?;
            let (name, arguments) = (name.to_owned(), arguments.to_vec());
            let is_own = self.is_defined(module, self.loaded.terms.predicate(goal));
            let is_reserved = RESERVED.contains(&name.as_str());
            if is_own && !is_reserved || genre == Genre::Query && (is_own || !is_reserved) {
                return None;
            }
            found.push(directives::directive(&mut self.loaded.terms, &name, &arguments)?);
        }
        Some(found)
    }

    /// Whether a clause for the predicate has been read.
    fn is_defined(&mut self, module: ModuleId, predicate: Functor) -> bool {
        self.loaded.program.predicate(predicate).is_some()
            || self.loaded.meanings.module(module).defined.contains(&predicate)
    }

    fn clause(&mut self, mut phrase: Phrase, scope: Scope, span: Span) -> Parsed<()> {
        let module = self.file(span).module;
        phrase.unsupported = self.file(span).branches.doubt().or(phrase.unsupported);
        let is_late = self.file(span).is_late;
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        let clause = Clause::new(terms, meanings, module, phrase, scope)?;
        for head in &clause.heads {
            let predicate = terms.predicate(head.atom);
            if EXPANSIONS.contains(&terms.name(predicate)) && matches!(terms.arity(predicate), 2 | 4) {
                return Err(Mistake::unsupported(
                    head.span,
                    &signature(terms, predicate),
                    "write the expanded clauses out",
                ));
            }
        }
        match clause.fact(terms) {
            Some(fact) if fact.module == ModuleId::MAIN && !is_late => {
                note_symbols(terms, program, terms.arguments(fact.atom));
                program.add_fact(terms, fact.atom, span);
            }
            _ => self.keep(clause, span),
        }
        Ok(())
    }

    fn keep(&mut self, clause: Clause, span: Span) {
        let Loaded { terms, meanings, .. } = &mut self.loaded;
        for head in &clause.heads {
            meanings.module(head.module).defined.insert(terms.predicate(head.atom));
        }
        if let Some(goal) = clause.directive_goal(terms).filter(|_| self.is_in_used_module(span)) {
            self.consult.initializations.push((goal, span));
        }
        self.number(span, Some(clause));
    }

    fn carry_out(&mut self, directives: Vec<Directive>, span: Span) -> Parsed<Progress> {
        let module = self.file(span).module;
        let mut sources = Vec::new();
        for directive in directives {
            if let Some(doubt) = self.file(span).branches.doubt().filter(|_| !directive.is_only_declaration()) {
                return Err(doubt);
            }
            let Loaded { declarations, meanings, .. } = &mut self.loaded;
            match directive {
                Directive::Operators(operators) => self.declare(&operators),
                Directive::DoubleQuotes(quotation) => declarations.notation.double_quotes = Some(quotation),
                Directive::BackQuotes(quotation) => declarations.notation.back_quotes = Some(quotation),
                Directive::Module { name, exports, operators } => {
                    if self.import_s_casp(name.as_deref(), &exports, span) {
                        return Ok(Progress::EndOfFile);
                    }
                    self.begin_module(name, exports, operators, span);
                }
                Directive::Load { places, manner, selection } => {
                    for place in places {
                        sources.extend(self.load_place(place, manner, &selection, span)?);
                    }
                }
                Directive::Declare(predicates) => {
                    for (name, predicate) in predicates {
                        let module = name.map_or(module, |name| meanings.named_module(&name));
                        meanings.module(module).defined.insert(predicate);
                        self.consult.declared.push((module, predicate));
                    }
                }
                Directive::Table(plain, moded) => {
                    self.consult.tabled.extend(plain.into_iter().map(|predicate| (module, predicate)));
                    let refusal =
                        || Mistake::unsupported(span, "tabling with modes", "define the best value with `\\+`");
                    self.consult.altered.extend(moded.into_iter().map(|predicate| (module, predicate, refusal())));
                }
                Directive::MetaPredicates(predicates) => {
                    let refusal =
                        || Mistake::unsupported(span, "a predicate that is passed goals", "write one for each goal");
                    self.consult.altered.extend(predicates.into_iter().map(|predicate| (module, predicate, refusal())));
                }
                Directive::Export(predicates) => meanings.module(module).exports.extend(predicates),
                Directive::Initialization(goal) => self.consult.initializations.push((goal, span)),
                Directive::BeginTests(unit) => {
                    self.file(span).module = meanings.named_module(&format!("plunit_{unit}"))
                }
                Directive::EndTests => {
                    let file = self.file(span);
                    file.module = file.declared.as_ref().map_or(ModuleId::MAIN, |declared| declared.0);
                }
                Directive::If(goal) => {
                    let holds = self.holds(goal, span);
                    self.file(span).branches.open(holds, span);
                }
                Directive::ElseIf(goal) => {
                    let holds = self.holds(goal, span);
                    self.file(span).branches.next(holds, span)?;
                }
                Directive::Else => self.file(span).branches.next(Some(true), span)?,
                Directive::EndIf => self.file(span).branches.close(span)?,
                Directive::Unsupported(what, instead) => return Err(Mistake::unsupported(span, &what, instead)),
                Directive::Nothing => {}
            }
        }
        Ok(Progress::First(sources))
    }

    /// The value of the condition of `:- if`.
    fn holds(&mut self, goal: Term, span: Span) -> Option<bool> {
        let module = self.file(span).module;
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        let is_current = |terms: &Terms, predicate| match program.predicate(predicate) {
            Some(_) => Some(true),
            None => meanings.is_current(terms, module, predicate),
        };
        super::branches::condition(terms, goal, &is_current, Nesting::default())
    }

    pub(super) fn declare(&mut self, operators: &[Declaration]) {
        for Declaration { name, affix, fixity } in operators {
            self.loaded.declarations.notation.operators.declare(name, *affix, *fixity);
        }
    }
}

/// Reads `p(X) :: 'some text about @(X)'`, perhaps in brackets.
fn template(parser: &mut Parser<'_>) -> Parsed<Template> {
    let is_bracketed = parser.rest().iter().rev().nth(1).is_some_and(|last| last.text == ")") && parser.eat("(");
    let root = reader::read(parser, Genre::Clause, TEMPLATE)?.root;
    let (atom, is_positive) = match parser.terms.shape(root.term) {
        Some(("not", &[atom])) => (atom, false),
        _ => (root.term, true),
    };
    let atom = signed(parser.terms, atom).ok_or_else(|| Mistake::not_callable(root.span))?;
    parser.expect("::")?;
    let template = parser.sentence(Literal::signed(atom, is_positive))?;
    if is_bracketed {
        parser.expect(")")?;
    }
    parser.finish("")?;
    Ok(template)
}

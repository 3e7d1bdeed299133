//! Reading Prolog files: each directive takes effect at once, and the clauses wait until all files have been read.

use super::clauses::{Body, Clause};
use super::directives::{self, Declaration, Directive, Manner, OF_S_CASP, Place, RESERVED};
use super::goals::{Home, not_callable, signed};
use super::meanings::{Import, ModuleId, Selection};
use super::reader::{self, CLAUSE, Genre, Phrase, ends_operand, opens_arguments};
use super::{initialization, provided, shape};
use crate::program::{Affix, Edition, Literal, Operators, Span};
use crate::syntax::diagnostic::{Diagnostic, Mistake, Parsed};
use crate::syntax::lexer::{Class, Token};
use crate::syntax::load::{Loaded, Loader, Progress};
use crate::syntax::lower::note_symbols;
use crate::syntax::parser::{Notation, Parser, Scope};
use crate::syntax::signature;
use crate::term::{Functor, Term};

/// The priority of what stands before the `::` of a template.
const TEMPLATE: u32 = 949;
/// The predicates by which a program rewrites its own text as it is read.
const EXPANSIONS: [&str; 2] = ["term_expansion", "goal_expansion"];

/// How a branch of `:- if` stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// No branch has been taken yet.
    Waiting,
    Over,
}

/// What a source has come to, as far as it has been read.
#[derive(Default)]
struct File {
    module: ModuleId,
    /// The module that it declares, and the operators that this exports.
    declared: Option<(ModuleId, Vec<Declaration>)>,
    /// For a module that a directive loads: the notation to go back to after it.
    outer_notation: Option<Notation>,
    is_loaded_by_directive: bool,
    /// The open `:- if` directives, innermost last.
    branches: Vec<(Branch, Span)>,
}

/// A source that a module loads.
struct Load {
    importer: ModuleId,
    source: u32,
    manner: Manner,
    selection: Selection,
}

#[derive(Default)]
pub(in crate::syntax) struct Consult {
    /// One for each source.
    files: Vec<File>,
    /// With their statements' numbers.
    clauses: Vec<(u32, Clause)>,
    loads: Vec<Load>,
    tabled: Vec<(ModuleId, Functor)>,
    moded: Vec<(ModuleId, Functor, Span)>,
    initializations: Vec<(Term, Span)>,
}

impl Consult {
    /// Notes a new source, and the one that loads it if there is one.
    pub fn begin(&mut self, loader: Option<u32>) {
        let module = loader.map_or(ModuleId::USER, |loader| self.files[loader as usize].module);
        self.files.push(File { module, is_loaded_by_directive: loader.is_some(), ..File::default() });
    }

    /// Whether the statement that the text starts with can be added at once, if it is a plain fact.
    pub fn takes_plain_fact(&self, source: u32, notation: &Notation, text: &str) -> bool {
        let file = &self.files[source as usize];
        file.module == ModuleId::USER
            && file.branches.is_empty()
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
        let is_left_out = self.file(span).branches.iter().any(|branch| branch.0 != Branch::Taken);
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
        let goal = match shape(&self.loaded.terms, root.term) {
            _ if genre == Genre::Query => Some(root.term),
            Some((":-", &[goal])) => Some(goal),
            Some(("end_of_file", [])) => return Ok(Progress::EndOfFile),
            _ => None,
        };
        if let Some(goal) = goal {
            if let Some((name, _)) = shape(&self.loaded.terms, goal).filter(|_| genre == Genre::Clause)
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

    fn file(&mut self, span: Span) -> &mut File {
        &mut self.consult.files[span.source as usize]
    }

    fn count(&mut self, tokens: &[Token<'_>], span: Span) {
        let is_abducible = tokens.get(1).is_some_and(|name| name.text == "abducible");
        if is_numbered(tokens) || is_abducible {
            self.loaded.program.add_statement(span);
        }
    }

    /// Whether `:- name(...)` is the directive of s(CASP), rather than a denial.
    fn is_bracketed_directive(&mut self, name: &str, goal: Term) -> bool {
        let terms = &mut self.loaded.terms;
        let &[argument] = terms.arguments(goal) else { return false };
        match name {
            "pred" => matches!(shape(terms, argument), Some(("::", [_, _]))),
            "show" => !directives::indicators(terms, argument).is_empty(),
            _ => shape(terms, argument).is_some(),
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
        let phrase = reader::read(&mut parser, Genre::Clause, CLAUSE)?;
        parser.finish("")?;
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
            let (name, arguments) = shape(&self.loaded.terms, goal)?;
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

    fn clause(&mut self, phrase: Phrase, scope: Scope, span: Span) -> Parsed<()> {
        let module = self.file(span).module;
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
            Some(fact) if fact.module == ModuleId::USER => {
                note_symbols(terms, program, terms.arguments(fact.atom));
                program.add_fact(terms, fact.atom, span);
            }
            _ => self.keep(clause, span),
        }
        Ok(())
    }

    fn keep(&mut self, clause: Clause, span: Span) {
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        for head in &clause.heads {
            meanings.module(head.module).defined.insert(terms.predicate(head.atom));
        }
        self.consult.clauses.push((program.add_statement(span), clause));
    }

    fn carry_out(&mut self, directives: Vec<Directive>, span: Span) -> Parsed<Progress> {
        let module = self.file(span).module;
        let mut sources = Vec::new();
        for directive in directives {
            let Loaded { declarations, meanings, .. } = &mut self.loaded;
            match directive {
                Directive::Operators(operators) => self.declare(&operators),
                Directive::DoubleQuotes(quotation) => declarations.notation.double_quotes = Some(quotation),
                Directive::BackQuotes(quotation) => declarations.notation.back_quotes = Some(quotation),
                Directive::Module { name, exports, operators } => self.begin_module(name, exports, operators, span),
                Directive::Load { places, manner, selection } => {
                    for place in places {
                        sources.extend(self.load_place(place, manner, &selection, span)?);
                    }
                }
                Directive::Dynamic(predicates) => meanings.declared.extend(predicates),
                Directive::Multifile(predicates) => meanings.shared.extend(predicates),
                Directive::Table(plain, moded) => {
                    self.consult.tabled.extend(plain.into_iter().map(|predicate| (module, predicate)));
                    self.consult.moded.extend(moded.into_iter().map(|predicate| (module, predicate, span)));
                }
                Directive::Initialization(goal) => self.consult.initializations.push((goal, span)),
                Directive::BeginTests(unit) => {
                    self.file(span).module = meanings.named_module(&format!("plunit_{unit}"))
                }
                Directive::EndTests => {
                    let file = self.file(span);
                    file.module = file.declared.as_ref().map_or(ModuleId::USER, |declared| declared.0);
                }
                Directive::If(_) | Directive::ElseIf(_) | Directive::Else | Directive::EndIf => {
                    self.branch(directive, span)?
                }
                Directive::Unsupported(what, instead) => return Err(Mistake::unsupported(span, &what, instead)),
                Directive::Nothing => {}
            }
        }
        Ok(Progress::First(sources))
    }

    fn declare(&mut self, operators: &[Declaration]) {
        for Declaration { name, affix, fixity } in operators {
            self.loaded.declarations.notation.operators.declare(name, *affix, *fixity);
        }
    }

    fn branch(&mut self, directive: Directive, span: Span) -> Parsed<()> {
        let before = match directive {
            Directive::If(_) if self.file(span).branches.iter().all(|branch| branch.0 == Branch::Taken) => {
                Branch::Waiting
            }
            Directive::If(_) => Branch::Over,
            _ => self.file(span).branches.pop().ok_or_else(|| Mistake::new(span, "there is no `:- if` before this"))?.0,
        };
        let holds = match directive {
            Directive::EndIf => return Ok(()),
            Directive::If(goal) | Directive::ElseIf(goal) if before == Branch::Waiting => self.holds(goal, span),
            _ => Some(true),
        };
        let after = match (before, holds) {
            (Branch::Waiting, Some(true)) => Branch::Taken,
            (Branch::Waiting, Some(false)) => Branch::Waiting,
            _ => Branch::Over,
        };
        self.file(span).branches.push((after, span));
        let instead = "keep only the branch that is meant; conditions can be true, fail, and tests of the dialect";
        holds.map(drop).ok_or_else(|| Mistake::unsupported(span, "this condition of `:- if`", instead))
    }

    fn holds(&mut self, goal: Term, span: Span) -> Option<bool> {
        let module = self.file(span).module;
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        let defined = &meanings.module(module).defined;
        directives::condition(
            terms,
            goal,
            &|predicate| program.predicate(predicate).is_some() || defined.contains(&predicate),
            100,
        )
    }

    fn begin_module(&mut self, name: Option<String>, exports: Vec<Functor>, operators: Vec<Declaration>, span: Span) {
        let Loaded { program, meanings, declarations, .. } = &mut self.loaded;
        let name = name.unwrap_or_else(|| program.sources[span.source as usize].name.clone());
        // Queries are asked inside the module of the first file.
        let module = if span.source == 0 { ModuleId::USER } else { meanings.named_module(&name) };
        meanings.module(module).name = name;
        meanings.module(module).exports.extend(exports);
        let file = &mut self.consult.files[span.source as usize];
        if file.is_loaded_by_directive {
            let own = Notation { operators: declarations.notation.operators.clone(), ..Notation::default() };
            file.outer_notation = Some(std::mem::replace(&mut declarations.notation, own));
        } else {
            let selection = Selection::ALL;
            self.consult.loads.push(Load {
                importer: ModuleId::USER,
                source: span.source,
                manner: Manner::Use,
                selection,
            });
        }
        self.declare(&operators);
        self.file(span).module = module;
        self.file(span).declared = Some((module, operators));
    }

    /// Gives the source to read now, if there is one.
    fn load_place(&mut self, place: Place, manner: Manner, selection: &Selection, span: Span) -> Parsed<Option<u32>> {
        let file = match place {
            Place::File(file) => file,
            Place::Library(library) => {
                if library == "chr" {
                    return Err(Mistake::unsupported(span, "library(chr)", "write its rules as clauses"));
                }
                self.declare(&directives::operators_of_library(&library));
                if !provided::has_library(&library) {
                    self.loaded.meanings.unknown_libraries.push((library, selection.clone()));
                }
                return Ok(None);
            }
            Place::Alias => {
                let warning = Diagnostic::warning("this file cannot be loaded, since search paths are not followed");
                self.loaded.warn(span, warning.help("give its path from this file"));
                return Ok(None);
            }
        };
        let opened = if manner == Manner::Consult { self.include(&file, span) } else { self.open_from(&file, span) };
        let (source, is_new) = match opened {
            Ok(opened) => opened,
            Err(Mistake::At(_, error)) if manner != Manner::Consult => {
                self.loaded.warn(span, error.into_warning().help("its predicates have no rules"));
                return Ok(None);
            }
            Err(mistake) => return Err(mistake),
        };
        let importer = self.file(span).module;
        self.consult.loads.push(Load { importer, source, manner, selection: selection.clone() });
        if let Some((_, operators)) = &self.consult.files[source as usize].declared {
            self.declare(&operators.clone());
        }
        if is_new && manner != Manner::Consult && self.loaded.program.edition == Edition::First {
            // That edition did not load it here, so its statements must not take the numbers of those that follow.
            self.postponed.push(source);
            return Ok(None);
        }
        Ok(is_new.then_some(source))
    }

    /// Ends a Prolog source.
    pub(in crate::syntax) fn end_prolog_file(&mut self, source: u32) -> Parsed<()> {
        let file = &mut self.consult.files[source as usize];
        let open = file.branches.pop();
        if let Some(notation) = file.outer_notation.take() {
            self.loaded.declarations.notation = notation;
            let exported = file.declared.as_ref().map(|declared| declared.1.clone());
            self.declare(&exported.unwrap_or_default());
        }
        open.map_or(Ok(()), |(_, span)| Err(Mistake::new(span, "this branch has no `:- endif`")))
    }

    /// Translates the clauses, now that all files have been read.
    pub(in crate::syntax) fn translate_clauses(&mut self) -> Parsed<()> {
        self.settle_meanings();
        self.refuse_changed_predicates()?;
        for (statement, clause) in std::mem::take(&mut self.consult.clauses) {
            if let Err(mistake) = self.translate(statement, clause) {
                self.report(mistake)?;
            }
        }
        Ok(())
    }

    fn settle_meanings(&mut self) {
        let Loaded { terms, program, meanings, declarations, .. } = &mut self.loaded;
        program.operators = declarations.notation.operators.clone();
        let user = &mut meanings.module(ModuleId::USER).defined;
        user.extend(program.predicates().map(|(predicate, _)| predicate));
        user.extend(self.links.deferred_heads(terms));
        for Load { importer, source, manner, selection } in self.consult.loads.drain(..) {
            if let Some((from, _)) = self.consult.files[source as usize].declared {
                meanings.module(importer).imports.push(Import {
                    from,
                    selection,
                    is_exported_again: manner == Manner::Reexport,
                });
            }
        }
        meanings.reveal_private_predicates(|predicate| {
            provided::has_predicate(terms.name(predicate), terms.arity(predicate))
        });
        for &(module, predicate) in &self.consult.tabled {
            let own = meanings.own(terms, module, predicate);
            meanings.tabled.extend(own);
        }
    }

    /// Refuses the predicates of which a directive keeps other answers than their clauses give.
    fn refuse_changed_predicates(&mut self) -> Parsed<()> {
        for (module, predicate, span) in std::mem::take(&mut self.consult.moded) {
            let own = self.loaded.meanings.own(&mut self.loaded.terms, module, predicate).unwrap_or(predicate);
            self.refuse(own, Mistake::unsupported(span, "tabling with modes", "define the best value with `\\+`"))?;
        }
        for (goal, span) in std::mem::take(&mut self.consult.initializations) {
            let clauses = self.consult.clauses.iter().map(|(_, clause)| clause);
            let mut changes = initialization::changes(&self.loaded.terms, goal, clauses, self.budget)?;
            if changes.loads {
                let what = "an initialization that loads a file";
                self.report(Mistake::unsupported(span, what, "load it with `:- consult(File).`"))?;
            }
            if changes.is_open {
                changes.predicates.extend(&self.loaded.meanings.declared);
            }
            changes.predicates.sort();
            changes.predicates.dedup();
            let module = self.file(span).module;
            for predicate in changes.predicates {
                let what = format!("an initialization that may change {}", signature(&self.loaded.terms, predicate));
                let own = self.loaded.meanings.own(&mut self.loaded.terms, module, predicate).unwrap_or(predicate);
                self.loaded.meanings.declared.insert(own);
                self.refuse(own, Mistake::unsupported(span, &what, "write its clauses in the file"))?;
            }
        }
        Ok(())
    }

    fn refuse(&mut self, predicate: Functor, mistake: Mistake) -> Parsed<()> {
        let Mistake::At(span, error) = mistake else { return Err(mistake) };
        self.loaded.refuse(predicate, error.into_refusal(span));
        Ok(())
    }

    fn translate(&mut self, statement: u32, clause: Clause) -> Parsed<()> {
        let Loaded { terms, program, meanings, .. } = &mut self.loaded;
        if let (Body::Goal(goal), []) = (&clause.body, &clause.heads[..]) {
            let goals = directives::conjuncts(terms, goal.term);
            let is_inert = |goal| {
                directives::is_inert(terms, goal) && meanings.own(terms, clause.module, terms.predicate(goal)).is_none()
            };
            if goals.into_iter().all(is_inert) {
                return Ok(());
            }
        }
        let home = Home::Module(clause.module);
        let (rule, refusals) = clause.translate(terms, meanings, self.budget, (statement, home))?;
        if let Some(atom) = rule.fact(terms) {
            note_symbols(terms, program, terms.arguments(atom));
            program.set_fact(terms, statement, atom);
            return Ok(());
        }
        let is_refused = !refusals.is_empty();
        for (number, (predicate, refusal)) in refusals.into_iter().enumerate() {
            if number == 0 {
                self.loaded.refuse(predicate, refusal);
            } else {
                self.loaded.program.refused.insert(predicate, refusal.into());
            }
        }
        if !is_refused {
            self.lint(&rule);
        }
        self.add_rule(rule)
    }
}

/// Reads `p(X) :: 'some text about @(X)'`, perhaps in brackets.
fn template(parser: &mut Parser<'_>) -> Parsed<crate::syntax::template::Template> {
    let is_bracketed = parser.rest().iter().rev().nth(1).is_some_and(|last| last.text == ")") && parser.eat("(");
    let root = reader::read(parser, Genre::Clause, TEMPLATE)?.root;
    let (atom, is_positive) = match shape(parser.terms, root.term) {
        Some(("not", &[atom])) => (atom, false),
        _ => (root.term, true),
    };
    let atom = signed(parser.terms, atom).ok_or_else(|| not_callable(root.span))?;
    parser.expect("::")?;
    let template = parser.sentence(Literal::signed(atom, is_positive))?;
    if is_bracketed {
        parser.expect(")")?;
    }
    parser.finish("")?;
    Ok(template)
}

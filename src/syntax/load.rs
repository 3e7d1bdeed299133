//! Reads files, and those that they include, into one program.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{self, Definitions};
use super::decode::{self, Input};
use super::diagnostic::{Mistake, Parsed};
use super::lexer::{self, Class, Token};
use super::link::{Deferred, Links};
use super::lower::{Lowering, note_symbols};
use super::parser::{Declarations, Parser, Scope};
use super::plain_fact::{PlainFacts, skip_space};
use super::tree::{Formula, Head, Shape, Statement};
use super::{Diagnostic, Failure, lint};
use crate::budget::Budget;
use crate::program::{Dialect, Program, Source, Span};
use crate::term::{Functor, Kind, Mark, Term, Terms};

/// No more errors, and no more warnings, than this are reported.
pub(super) const MAX_REPORTS: usize = 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct LoadOptions {
    /// Overrides what the files' extensions say.
    pub dialect: Option<Dialect>,
    /// Names with the text of their values. They override `#const`.
    pub constants: Vec<(String, String)>,
    /// The text, without white space, of statements to pass over. They keep their numbers.
    pub retracted: Vec<String>,
}

/// A program, ready for queries.
#[derive(Default)]
pub(crate) struct Loaded {
    pub terms: Terms,
    pub program: Program,
    /// The queries in the files.
    pub queries: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
    /// The dialect of queries that come from no file.
    pub dialect: Dialect,
    pub(super) declarations: Declarations,
    /// The predicates that the program mentions and gives no rules. A query must not define them from the library.
    pub(super) declared: FxHashSet<Functor>,
    /// Where the terms of the current query begin.
    pub(super) mark: Option<Mark>,
}

pub(crate) fn load(inputs: &[Input], options: &LoadOptions, budget: &Budget) -> Result<Loaded, Failure> {
    let mut definitions: Definitions = options.constants.iter().cloned().collect();
    loop {
        let mut loader = Loader::new(options, budget, &definitions)?;
        inputs.iter().try_for_each(|input| loader.input(input))?;
        // A constant that was defined after its first use calls for a second reading, with all values known.
        if !loader.has_late_constant {
            return loader.finish();
        }
        let given = std::mem::take(&mut definitions);
        definitions = loader.found.into_iter().chain(given).collect();
    }
}

struct Loader<'a> {
    loaded: Loaded,
    options: &'a LoadOptions,
    budget: &'a Budget,
    errors: Vec<Diagnostic>,
    links: Links,
    files: FxHashMap<PathBuf, u32>,
    /// The folder of each source, which its includes are relative to.
    folders: Vec<PathBuf>,
    /// The sources being read, innermost last, each with how far it has got.
    reading: Vec<(u32, usize)>,
    found: Definitions,
    has_late_constant: bool,
}

/// The text without white space, for comparing statements.
pub(crate) fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn parse(loaded: &mut Loaded, budget: &Budget, dialect: Dialect, tokens: &[Token<'_>]) -> Parsed<(Statement, Scope)> {
    let mut parser = Parser::new(&mut loaded.terms, &mut loaded.declarations, budget, dialect, tokens);
    let statement = if dialect == Dialect::Prolog { parser.prolog_statement() } else { parser.asp_statement() };
    Ok((statement?, parser.scope))
}

impl<'a> Loader<'a> {
    fn new(options: &'a LoadOptions, budget: &'a Budget, definitions: &Definitions) -> Result<Self, Failure> {
        let mut loaded = Loaded { dialect: options.dialect.unwrap_or_default(), ..Loaded::default() };
        constants::declare_all(&mut loaded.terms, &mut loaded.declarations, definitions, budget)?;
        let (errors, links, files, folders, reading, found) = Default::default();
        Ok(Self { loaded, options, budget, errors, links, files, folders, reading, found, has_late_constant: false })
    }

    fn input(&mut self, input: &Input) -> Result<(), Failure> {
        match input {
            Input::File(path) => self.open(path, Dialect::Asp)?,
            Input::Text { name, text } => {
                let dialect = self.dialect_of(Path::new(name), self.loaded.dialect);
                self.begin(Source::new(name.clone(), decode::normalise(text.clone()), dialect), PathBuf::new());
            }
        }
        while self.errors.len() < MAX_REPORTS
            && let Some((source, at)) = self.reading.pop()
        {
            self.resume(source, at)?;
        }
        Ok(())
    }

    fn dialect_of(&self, path: &Path, otherwise: Dialect) -> Dialect {
        self.options.dialect.unwrap_or(match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "pl" || extension == "pro" => Dialect::Prolog,
            Some(extension) if extension == "lp" => Dialect::Asp,
            _ => otherwise,
        })
    }

    /// Starts on a file, unless it has been read.
    fn open(&mut self, path: &Path, otherwise: Dialect) -> Result<(), Failure> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        if !self.files.contains_key(&identity) {
            let text = decode::read_file(path, self.budget)?;
            self.files.insert(identity, self.folders.len() as u32);
            let source = Source::new(path.display().to_string(), text, self.dialect_of(path, otherwise));
            self.begin(source, path.parent().unwrap_or(path).into());
        }
        Ok(())
    }

    fn begin(&mut self, source: Source, folder: PathBuf) {
        if self.folders.is_empty() {
            self.loaded.dialect = source.dialect;
        }
        self.reading.push((self.folders.len() as u32, 0));
        self.folders.push(folder);
        self.loaded.program.sources.push(source);
    }

    /// Reads on in a source, to its end or to its next include.
    fn resume(&mut self, source: u32, mut at: usize) -> Result<(), Failure> {
        let text = self.loaded.program.sources[source as usize].text.clone();
        let dialect = self.loaded.program.sources[source as usize].dialect;
        let mut facts = PlainFacts::default();
        while self.errors.len() < MAX_REPORTS {
            self.budget.tick()?;
            at = skip_space(&text, at);
            let Loaded { terms, program, declarations: Declarations { constants, .. }, .. } = &mut self.loaded;
            let may_skip_grammar = self.options.retracted.is_empty();
            if may_skip_grammar
                && let Some((atom, end)) = facts.read(terms, &text, at, |name| constants.contains_key(name))
            {
                note_symbols(terms, program, terms.arguments(atom));
                program.add_fact(terms, atom, Span { source, start: at as u32, end: end as u32 });
                at = end;
                continue;
            }
            let tokens = lexer::statement(&text, source, at, dialect, self.budget)?;
            let span = Span { end: tokens[tokens.len() - 1].span.end, ..tokens[0].span };
            if tokens[0].class == Class::End {
                break;
            }
            at = span.end as usize;
            let known = self.loaded.terms.next_functor();
            match parse(&mut self.loaded, self.budget, dialect, &tokens) {
                Ok((Statement::Include(file, place), _)) => {
                    self.reading.push((source, at));
                    return self.include(&file, place);
                }
                Ok((statement, scope)) => {
                    self.statement(statement, scope, span, known).or_else(|mistake| self.report(mistake))?
                }
                Err(mistake) => self.report(mistake)?,
            }
            // These go on after their full stop.
            if matches!(tokens[0].text, ":~" | "#external" | "#heuristic")
                && text[skip_space(&text, at)..].starts_with('[')
            {
                at += text[at..].find(']').map_or(0, |length| length + 1);
            }
        }
        Ok(())
    }

    fn include(&mut self, file: &str, place: Span) -> Result<(), Failure> {
        let dialect = self.loaded.program.sources[place.source as usize].dialect;
        let mut path = self.folders[place.source as usize].join(file);
        if dialect == Dialect::Prolog && !path.exists() {
            path.add_extension("pl");
        }
        let earlier = path.canonicalize().ok().and_then(|identity| self.files.get(&identity).copied());
        if self.reading.iter().any(|&(source, _)| Some(source) == earlier) {
            self.loaded.warn(place, Diagnostic::warning(format!("{file} includes itself, and is read only once")));
        }
        match self.open(&path, dialect) {
            Err(Failure::Invalid(errors)) => {
                errors.into_iter().try_for_each(|error| self.report(Mistake::At(place, error)))
            }
            other => other,
        }
    }

    fn report(&mut self, mistake: Mistake) -> Result<(), Failure> {
        match mistake {
            Mistake::At(span, error) => {
                self.errors.push(error.at(&self.loaded.program.sources[span.source as usize], span))
            }
            Mistake::Limit(limit) => return Err(limit.into()),
        }
        Ok(())
    }

    /// `known` is the first functor that this statement made.
    fn statement(&mut self, statement: Statement, scope: Scope, span: Span, known: Functor) -> Parsed<()> {
        let Loaded { terms, program, .. } = &mut self.loaded;
        match statement {
            Statement::Rule(..) if self.options.retracted.iter().any(|text| *text == squeezed(program.text(span))) => {
                _ = program.add_statement(span)
            }
            Statement::Rule(head, body) => return self.rule(head, body, scope, span),
            Statement::ShowTerm(term, body) => {
                let atom = terms.build("show", Kind::Internal, &[term]);
                program.shown_terms = Some(terms.predicate(atom));
                return self.rule(Head::Disjunction(vec![Formula::new(Shape::Atom(atom), span)]), body, scope, span);
            }
            Statement::Query(text) => self.loaded.queries.push(text),
            Statement::Constant(name, value, text) => return self.constant(name, value, text, known),
            Statement::Show(predicates) => program.shown.get_or_insert_default().extend(predicates),
            Statement::Defined(predicates) => self.loaded.declared.extend(predicates),
            Statement::Template(literal, pieces) => program.templates.push((literal, pieces)),
            Statement::Include(..) | Statement::Nothing => {}
        }
        Ok(())
    }

    fn constant(&mut self, name: String, value: Term, text: Span, known: Functor) -> Parsed<()> {
        let Loaded { terms, program, declarations, .. } = &mut self.loaded;
        if self.found.insert(name.clone(), program.text(text).into()).is_some_and(|old| old != program.text(text)) {
            return Err(Mistake::new(text, format!("the constant {name} has another value already")));
        }
        if let Entry::Vacant(entry) = declarations.constants.entry(name) {
            self.has_late_constant |= terms.functor(entry.key(), 0, Kind::Name) < known;
            if !terms.is_ground(value) {
                return Err(Mistake::new(text, constants::NOT_GROUND));
            }
            entry.insert(value);
        }
        Ok(())
    }

    fn rule(&mut self, head: Head, body: Formula, scope: Scope, span: Span) -> Parsed<()> {
        let Loaded { terms, program, .. } = &mut self.loaded;
        if let (Head::Disjunction(heads), []) = (&head, &body.conjuncts()[..])
            && let [Formula { shape: Shape::Atom(atom), .. }] = heads[..]
            && terms.is_ground(atom)
            && !scope.arithmetic
            && terms.kind(terms.predicate(atom)) == Kind::Name
        {
            note_symbols(terms, program, terms.arguments(atom));
            program.add_fact(terms, atom, span);
            return Ok(());
        }
        let rule = Deferred { statement: program.add_statement(span), head, body, scope };
        self.links.note(terms, &rule);
        for (place, warning) in lint::variables(&rule.scope, &rule.head, &rule.body) {
            self.loaded.warn(place, warning);
        }
        if rule.body.has_elements() || rule.head.literals().iter().any(|(_, condition)| condition.is_some()) {
            self.links.deferred.push(rule);
            return Ok(());
        }
        rule.lower(&mut self.loaded, self.budget, &|_| false)
    }

    fn finish(mut self) -> Result<Loaded, Failure> {
        if self.errors.is_empty() {
            for mistake in std::mem::take(&mut self.links).resolve(&mut self.loaded, self.budget) {
                self.report(mistake)?;
            }
        } else {
            self.suggest_dialect();
        }
        self.errors.truncate(MAX_REPORTS);
        if self.errors.is_empty() { Ok(self.loaded) } else { Err(Failure::Invalid(self.errors)) }
    }

    /// Says so if the file with the first error parses in the other dialect.
    fn suggest_dialect(&mut self) {
        let file = self.errors[0].position().map(|position| position.0);
        let Some(source) = self.loaded.program.sources.iter().find(|source| Some(&*source.name) == file) else {
            return;
        };
        let (other, name) =
            if source.dialect == Dialect::Asp { (Dialect::Prolog, "prolog") } else { (Dialect::Asp, "asp") };
        let (mut scratch, mut at) = (Loaded::default(), 0);
        while let Ok(tokens) = lexer::statement(&source.text, 0, at, other, self.budget) {
            if tokens[0].class == Class::End {
                let message = format!("{} parses in the other dialect", source.name);
                return self.errors.insert(1, Diagnostic::warning(message).help(format!("try --dialect {name}")));
            }
            if parse(&mut scratch, self.budget, other, &tokens).is_err() {
                return;
            }
            at = tokens[tokens.len() - 1].span.end as usize;
        }
    }
}

impl Loaded {
    pub(super) fn warn(&mut self, span: Span, warning: Diagnostic) {
        if self.warnings.len() < MAX_REPORTS {
            self.warnings.push(warning.at(&self.program.sources[span.source as usize], span));
        }
    }
}

impl Deferred {
    pub fn lower(&self, loaded: &mut Loaded, budget: &Budget, is_recursive: &dyn Fn(Functor) -> bool) -> Parsed<()> {
        let Loaded { terms, program, .. } = loaded;
        let dialect = program.sources[self.body.span.source as usize].dialect;
        let is_shown = matches!(&self.head, Head::Disjunction(heads)
            if matches!(heads[..], [Formula { shape: Shape::Atom(atom), .. }] if Some(terms.predicate(atom)) == program.shown_terms));
        let mut lowering = Lowering::new(terms, program, budget, &self.scope, self.statement, dialect);
        (lowering.is_recursive, lowering.extends_universe) = (is_recursive, !is_shown);
        lowering.rule(&self.head, &self.body)?;
        lowering.finish(None);
        Ok(())
    }
}

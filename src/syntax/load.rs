//! Reads files, and those that they include, into one program.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constants::{self, Definitions};
use super::decode::{self, Input};
use super::diagnostic::{Mistake, Parsed};
use super::lexer::{self, Class, Token};
use super::link::{Deferred, Links};
use super::lower::note_symbols;
use super::parser::{Declarations, Parser, Scope};
use super::plain_fact::{PlainFacts, skip_space};
use super::prolog::{self, Consult, Flows, Manner, Meanings, Opening};
use super::spelling::squeezed;
use super::template::{self, Template};
use super::tree::{Formula, Head, Shape, Statement};
use super::{Diagnostic, Failure, lint};
use crate::budget::{Budget, Limit};
use crate::program::{Dialect, Edition, Program, Source, Span};
use crate::term::{Functor, Kind, Mark, Term, Terms};

/// No more errors, and no more warnings, than this are reported.
pub(super) const MAX_REPORTS: usize = 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct LoadOptions {
    /// Overrides what the files' extensions say.
    pub dialect: Option<Dialect>,
    /// Names with the text of their values. They override `#const`.
    pub constants: Vec<(String, String)>,
    /// The [`squeezed`] text of statements to pass over. They keep their numbers.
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
    pub(super) meanings: Meanings,
    pub(super) flows: Option<Flows>,
    /// Where the terms of the current query begin.
    pub(super) mark: Option<Mark>,
    origin: Origin,
}

/// What a program was read from. It has the texts, so that a second reading opens no file or pipe again.
#[derive(Clone, Default)]
struct Origin {
    roots: Vec<Root>,
    options: LoadOptions,
    texts: FxHashMap<PathBuf, Rc<String>>,
}

#[derive(Clone)]
enum Root {
    File(PathBuf),
    Text { name: String, text: Rc<String> },
}

pub(crate) fn load(inputs: &[Input], options: &LoadOptions, budget: &Budget) -> Result<Loaded, Failure> {
    let root = |input: &Input| match input {
        Input::File(path) => Root::File(path.clone()),
        Input::Text { name, text } => Root::Text { name: name.clone(), text: decode::normalise(text.clone()).into() },
    };
    let origin =
        Origin { roots: inputs.iter().map(root).collect(), options: options.clone(), texts: FxHashMap::default() };
    read(origin, Edition::default(), budget)
}

fn read(mut origin: Origin, edition: Edition, budget: &Budget) -> Result<Loaded, Failure> {
    let mut definitions: Definitions = origin.options.constants.iter().cloned().collect();
    loop {
        let mut loader = Loader::new(origin, edition, budget, &definitions)?;
        loader.read_roots()?;
        // A constant that was defined after its first use calls for a second reading, with all values known.
        if !loader.has_late_constant {
            return loader.finish();
        }
        definitions = loader.found.into_iter().chain(definitions).collect();
        origin = loader.loaded.origin;
    }
}

impl Loaded {
    /// The same statements, as another edition lowers them.
    pub fn in_edition(&self, edition: Edition, budget: &Budget) -> Result<Self, Failure> {
        read(self.origin.clone(), edition, budget)
    }

    pub(super) fn warn(&mut self, span: Span, warning: Diagnostic) {
        if self.warnings.len() < MAX_REPORTS {
            self.warnings.push(warning.at(&self.program.sources[span.source as usize], span));
        }
    }
}

/// How reading goes on after a statement.
pub(super) enum Progress {
    Continue,
    /// These sources come before the rest of this one.
    First(Vec<u32>),
    EndOfFile,
}

pub(super) struct Loader<'a> {
    pub loaded: Loaded,
    pub budget: &'a Budget,
    pub links: Links,
    pub consult: Consult,
    errors: Vec<Diagnostic>,
    /// The sources of each file.
    files: FxHashMap<PathBuf, Vec<u32>>,
    /// The folder of each source, which its includes are relative to.
    folders: Vec<PathBuf>,
    /// The sources being read, innermost last, each with how far it has got.
    reading: Vec<(u32, usize)>,
    found: Definitions,
    has_late_constant: bool,
}

impl<'a> Loader<'a> {
    fn new(origin: Origin, edition: Edition, budget: &'a Budget, definitions: &Definitions) -> Result<Self, Failure> {
        let mut loaded = Loaded { dialect: origin.options.dialect.unwrap_or_default(), origin, ..Loaded::default() };
        loaded.program.edition = edition;
        constants::declare_all(&mut loaded.terms, &mut loaded.declarations, definitions, budget)?;
        Ok(Self {
            loaded,
            budget,
            links: Links::default(),
            consult: Consult::default(),
            errors: Vec::new(),
            files: FxHashMap::default(),
            folders: Vec::new(),
            reading: Vec::new(),
            found: Definitions::new(),
            has_late_constant: false,
        })
    }

    fn read_roots(&mut self) -> Result<(), Failure> {
        for root in self.loaded.origin.roots.clone() {
            let source = match root {
                Root::File(path) => match self.open(&path, None)? {
                    (source, true) => source,
                    (source, false) => {
                        self.number_late_source(source);
                        continue;
                    }
                },
                Root::Text { name, text } => {
                    let dialect = self.dialect_of(Path::new(&name), self.loaded.dialect);
                    self.begin(Source::new(name, text, dialect), PathBuf::new(), None)
                }
            };
            self.read_source(source)?;
        }
        Ok(())
    }

    fn read_source(&mut self, source: u32) -> Result<(), Limit> {
        self.reading.push((source, 0));
        while self.errors.len() < MAX_REPORTS
            && let Some((source, at)) = self.reading.pop()
        {
            self.resume(source, at)?;
        }
        Ok(())
    }

    fn dialect_of(&self, path: &Path, otherwise: Dialect) -> Dialect {
        self.loaded.origin.options.dialect.unwrap_or(
            match path.extension().map(|extension| extension.to_ascii_lowercase()) {
                Some(extension) if extension == "pl" || extension == "pro" => Dialect::Prolog,
                Some(extension) if extension == "lp" => Dialect::Asp,
                _ => otherwise,
            },
        )
    }

    /// The source of a file, and whether it is yet to be read.
    fn open(&mut self, path: &Path, opening: Option<Opening>) -> Result<(u32, bool), Failure> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut known = self.files.get(&identity).into_iter().flatten();
        if let Some(&source) = known.find(|&&source| self.consult.serves(source, opening)) {
            return Ok((source, false));
        }
        let text = match self.loaded.origin.texts.entry(path.into()) {
            Entry::Occupied(entry) => entry.get().clone(),
            Entry::Vacant(entry) => entry.insert(decode::read_file(path, self.budget)?.into()).clone(),
        };
        let inherited =
            opening.map_or(Dialect::Asp, |opening| self.loaded.program.sources[opening.by as usize].dialect);
        let source = Source::new(path.display().to_string(), text, self.dialect_of(path, inherited));
        let source = self.begin(source, path.parent().unwrap_or(path).into(), opening);
        self.files.entry(identity).or_default().push(source);
        Ok((source, true))
    }

    /// Opens a file that the directive at `place` names, and gives whether it is yet to be read.
    pub fn open_from(&mut self, file: &str, manner: Manner, place: Span) -> Parsed<(u32, bool)> {
        let mut path = self.folders[place.source as usize].join(file);
        let is_there = self.loaded.origin.texts.contains_key(&path) || path.exists() && !path.is_dir();
        if self.loaded.program.sources[place.source as usize].dialect == Dialect::Prolog && !is_there {
            path.add_extension("pl");
        }
        let opened = self.open(&path, Some(Opening { by: place.source, manner }));
        let (source, is_new) = opened.map_err(|failure| match failure {
            Failure::Invalid(mut errors) => Mistake::At(place, errors.remove(0)),
            Failure::Limit(limit) => limit.into(),
        })?;
        let is_being_read = source == place.source || self.reading.iter().any(|&(open, at)| open == source && at > 0);
        if is_being_read && !manner.is_use() {
            self.loaded.warn(place, Diagnostic::warning(format!("{file} includes itself, and is read only once")));
        }
        Ok((source, is_new))
    }

    fn begin(&mut self, source: Source, folder: PathBuf, opening: Option<Opening>) -> u32 {
        if self.folders.is_empty() {
            self.loaded.dialect = source.dialect;
        }
        self.folders.push(folder);
        self.consult.begin(opening, self.loaded.program.edition);
        self.loaded.program.sources.push(source);
        self.folders.len() as u32 - 1
    }

    /// Reads on in a source, to its end or to the next source that it asks for.
    fn resume(&mut self, source: u32, mut at: usize) -> Result<(), Limit> {
        let text = self.loaded.program.sources[source as usize].text.clone();
        let dialect = self.loaded.program.sources[source as usize].dialect;
        let mut facts = PlainFacts::default();
        if at == 0 && text.starts_with("#!") {
            at = text.find('\n').unwrap_or(text.len());
        }
        while self.errors.len() < MAX_REPORTS {
            self.budget.tick()?;
            at = skip_space(&text, at);
            if let Some(end) = self.plain_fact(&mut facts, source, &text, at) {
                at = end;
                continue;
            }
            let tokens = lexer::statement(&text, source, at, dialect, self.budget)?;
            if tokens[0].class == Class::End {
                break;
            }
            let span = Span { end: tokens[tokens.len() - 1].span.end, ..tokens[0].span };
            at = end_of_statement(&text, &tokens);
            let progress = match dialect {
                Dialect::Asp => self.asp_statement(&tokens, span),
                Dialect::Prolog => self.prolog_statement(&tokens, span),
            };
            match progress {
                Ok(Progress::First(sources)) if !sources.is_empty() => {
                    self.reading.push((source, at));
                    self.reading.extend(sources.into_iter().rev().map(|source| (source, 0)));
                    return Ok(());
                }
                Ok(Progress::Continue | Progress::First(_)) => {}
                Ok(Progress::EndOfFile) => break,
                Err(mistake) if template::is_template(&tokens) => match template::pass_over(mistake, &text, &tokens) {
                    Ok((span, warning, end)) => {
                        self.loaded.warn(span, warning);
                        at = end;
                    }
                    Err(mistake) => self.report(mistake)?,
                },
                Err(mistake) => self.report(mistake)?,
            }
        }
        self.end_prolog_file(source).or_else(|mistake| self.report(mistake))
    }

    /// Adds the fact at this offset if it needs no parser, and gives the offset after it.
    fn plain_fact(&mut self, facts: &mut PlainFacts, source: u32, text: &str, at: usize) -> Option<usize> {
        let Loaded { terms, program, declarations, origin, .. } = &mut self.loaded;
        let is_prolog = program.sources[source as usize].dialect == Dialect::Prolog;
        if !origin.options.retracted.is_empty()
            || is_prolog && !self.consult.takes_plain_fact(source, &declarations.notation, &text[at..])
        {
            return None;
        }
        let (atom, end) = facts.read(terms, text, at, |name| declarations.constants.contains_key(name))?;
        note_symbols(terms, program, terms.arguments(atom));
        program.add_fact(terms, atom, Span { source, start: at as u32, end: end as u32 });
        Some(end)
    }

    pub fn report(&mut self, mistake: Mistake) -> Result<(), Limit> {
        match mistake {
            Mistake::At(span, error) => {
                if let Some(error) = self.confine_to_module(span, error).filter(|_| self.errors.len() < MAX_REPORTS) {
                    self.errors.push(error.at(&self.loaded.program.sources[span.source as usize], span));
                }
            }
            Mistake::Limit(limit) => return Err(limit),
        }
        Ok(())
    }

    pub fn is_retracted(&self, span: Span) -> bool {
        self.loaded.origin.options.retracted.iter().any(|text| *text == squeezed(self.loaded.program.text(span)))
    }

    fn asp_statement(&mut self, tokens: &[Token<'_>], span: Span) -> Parsed<Progress> {
        let known = self.loaded.terms.next_functor();
        let mut parser = Parser::new(&mut self.loaded.terms, &self.loaded.declarations, self.budget, tokens);
        let statement = parser.asp_statement()?;
        let scope = parser.scope;
        match statement {
            Statement::Rule(..) if self.is_retracted(span) => _ = self.loaded.program.add_statement(span),
            Statement::Rule(head, body) => self.asp_rule(head, body, scope, span)?,
            Statement::ShowTerm(term, body) => {
                let atom = self.loaded.terms.build("show", Kind::Internal, &[term]);
                self.loaded.program.shown_terms = Some(self.loaded.terms.predicate(atom));
                self.asp_rule(Head::Disjunction(vec![Formula::new(Shape::Atom(atom), span)]), body, scope, span)?;
            }
            Statement::Query(text) => self.loaded.queries.push(text),
            Statement::Constant(name, value, text) => self.constant(name, value, text, known)?,
            Statement::Show(predicates) => self.loaded.program.shown.get_or_insert_default().extend(predicates),
            Statement::Defined(predicates) => self.loaded.meanings.declared.extend(predicates),
            Statement::Template(template) => self.add_template(template),
            Statement::Include(file, place) => {
                if let (source, true) = self.open_from(&file, Manner::Consult, place)? {
                    return Ok(Progress::First(vec![source]));
                }
            }
            Statement::Nothing => {}
        }
        Ok(Progress::Continue)
    }

    pub fn add_template(&mut self, template: Template) {
        self.loaded.program.templates.push((template.literal, template.pieces));
        for (span, warning) in template.warnings {
            self.loaded.warn(span, warning);
        }
    }

    /// `known` is the first functor that this statement made.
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

    fn asp_rule(&mut self, head: Head, body: Formula, scope: Scope, span: Span) -> Parsed<()> {
        let statement = self.loaded.program.add_statement(span);
        let rule = Deferred { statement, head, body, helpers: Vec::new(), scope };
        self.lint(&rule);
        self.add_rule(rule)
    }

    pub fn lint(&mut self, rule: &Deferred) {
        for (place, warning) in lint::variables(&rule.scope, &rule.head, &rule.body) {
            self.loaded.warn(place, warning);
        }
    }

    pub fn add_rule(&mut self, rule: Deferred) -> Parsed<()> {
        let Loaded { terms, program, .. } = &mut self.loaded;
        if let Some(atom) = rule.fact(terms) {
            note_symbols(terms, program, terms.arguments(atom));
            program.set_fact(terms, rule.statement, atom);
            return Ok(());
        }
        self.links.add(&mut self.loaded, rule, self.budget)
    }

    fn finish(mut self) -> Result<Loaded, Failure> {
        let is_read = self.errors.is_empty();
        self.translate_clauses().or_else(|mistake| self.report(mistake))?;
        if self.errors.is_empty() {
            for mistake in std::mem::take(&mut self.links).resolve(&mut self.loaded, self.budget) {
                self.report(mistake)?;
            }
        } else if !is_read {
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
            let mut parser = Parser::new(&mut scratch.terms, &scratch.declarations, self.budget, &tokens);
            if !if other == Dialect::Prolog { prolog::is_clause(parser) } else { parser.asp_statement().is_ok() } {
                return;
            }
            at = end_of_statement(&source.text, &tokens);
        }
    }
}

/// The offset after a statement. Some of clingo's go on after their full stop.
fn end_of_statement(text: &str, tokens: &[Token<'_>]) -> usize {
    let end = tokens[tokens.len() - 1].span.end as usize;
    let has_suffix = tokens[0].dialect == Dialect::Asp && matches!(tokens[0].text, ":~" | "#external" | "#heuristic");
    if has_suffix && text[skip_space(text, end)..].starts_with('[') {
        return end + text[end..].find(']').map_or(0, |length| length + 1);
    }
    end
}

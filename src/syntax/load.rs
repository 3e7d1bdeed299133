//! Reads files, and those that they include, into one program. It parses one statement at a time, so the memory for
//! parsing does not grow with a file.

use super::asp::StatementParse;
use super::constants::Definitions;
use super::diagnostic::{Diagnostic, Failure, Mistake, Parsed};
use super::grammar::{self, Production};
use super::incremental::{Mode, Part};
use super::lexer::Place;
use super::loaded::{Loaded, MAX_REPORTS, Origin};
use super::loader::{Loader, Progress};
use super::lower::note_symbols;
use super::namesakes::{joined_namesakes, namesakes};
use super::pairs::Parse;
use super::parse::parse;
use super::plain_fact::{PlainFacts, skip_space};
use super::sources::Opened;
use super::template::end_of_faulty_template;
use super::{asp, prolog};
use crate::budget::{Budget, Limit};
use crate::program::{Dialect, Edition, Source, Span};
use crate::term::Numbers;

impl Origin {
    pub fn load(self, budget: &Budget) -> Result<Loaded, Failure> {
        read(self, Edition::default(), Numbers::Integers, budget)
    }
}

impl Loaded {
    /// The same statements, as an earlier edition lowers them. Decimals and constraints have their meaning in every
    /// edition, since refusing them would change the universe, and so what the other clauses mean.
    pub fn in_edition(&self, edition: Edition, budget: &Budget) -> Result<Self, Failure> {
        read(self.origin.clone(), edition, Numbers::Integers, budget)
    }

    /// The same statements, for a query that brings in the rationals.
    pub(super) fn over_rationals(&self, budget: &Budget) -> Result<Self, Failure> {
        read(self.origin.clone(), self.program.edition, Numbers::Rationals, budget)
    }
}

fn read(mut origin: Origin, edition: Edition, mut numbers: Numbers, budget: &Budget) -> Result<Loaded, Failure> {
    let mut definitions: Definitions = origin.options.constants.iter().cloned().collect();
    let mut mode = Mode::Plain;
    loop {
        let mut loader = Loader::new(origin, edition, numbers, budget, &definitions)?;
        loader.parts.mode = mode;
        loader.read_roots()?;
        // A constant that was defined after its first use calls for a second reading, with all values known.
        // So does `#include <incmode>`, which changes what the rules before it mean.
        if loader.has_late_constant || loader.parts.wanted_mode() != mode {
            mode = loader.parts.wanted_mode();
            definitions = loader.constants.into_iter().chain(definitions).collect();
            origin = loader.loaded.origin;
            continue;
        }
        let is_read = loader.errors.is_empty();
        loader.add_parts()?;
        loader.translate_clauses().or_else(|mistake| loader.report(mistake))?;
        // So do the rationals, which change what `5/2` and `2 < T` mean in every clause.
        if !loader.needs_rationals || numbers == Numbers::Rationals {
            return loader.finish(is_read);
        }
        numbers = Numbers::Rationals;
        origin = loader.loaded.origin;
    }
}

impl Loader<'_> {
    fn read_roots(&mut self) -> Result<(), Failure> {
        for root in self.loaded.origin.roots.clone() {
            match self.open_root(root)? {
                Opened::New(source) => self.read_source(source)?,
                Opened::Known(source) => self.number_late_source(source),
            }
        }
        Ok(())
    }

    fn read_source(&mut self, source: u32) -> Result<(), Limit> {
        self.reading.push((source, 0));
        while self.errors.len() < MAX_REPORTS
            && let Some((source, offset)) = self.reading.pop()
        {
            self.resume(source, offset)?;
            // As in clingo, an included file begins in the current part, and `base` follows each file.
            if self.reading.last().is_none_or(|&(_, offset)| offset > 0) {
                self.parts.current = Part::Base;
            }
        }
        Ok(())
    }

    /// Reads on in a source, to its end or to the next source that it asks for.
    fn resume(&mut self, source: u32, offset: usize) -> Result<(), Limit> {
        let text = self.loaded.program.sources[source as usize].text.clone();
        let dialect = self.loaded.program.sources[source as usize].dialect;
        let mut place = Place { text: &text, source, offset };
        if offset == 0 && text.starts_with("#!") {
            place.offset = text.find('\n').unwrap_or(text.len());
        }
        let mut facts = PlainFacts::default();
        while self.errors.len() < MAX_REPORTS {
            self.budget.tick()?;
            place.offset = skip_space(&text, place.offset);
            if let Some(end) = self.plain_fact(&mut facts, place) {
                place.offset = end;
                continue;
            }
            let progress = match dialect {
                Dialect::Asp => self.read_asp_statement(&mut place)?,
                Dialect::Prolog => self.read_prolog_statement(&mut place)?,
            };
            match progress {
                Progress::First(sources) if !sources.is_empty() => {
                    self.reading.push((source, place.offset));
                    self.reading.extend(sources.into_iter().rev().map(|source| (source, 0)));
                    return Ok(());
                }
                Progress::Continue | Progress::First(_) => {}
                Progress::EndOfFile => break,
            }
        }
        self.end_prolog_file(source).or_else(|mistake| self.report(mistake))
    }

    /// Adds the fact at this place if it needs no parser, and gives the offset after it.
    fn plain_fact(&mut self, facts: &mut PlainFacts, place: Place<'_>) -> Option<usize> {
        let Place { text, source, offset } = place;
        let Loaded { terms, program, declarations, origin, .. } = &mut self.loaded;
        let is_prolog = program.sources[source as usize].dialect == Dialect::Prolog;
        if self.parts.current != Part::Base
            || is_prolog && !self.consult.takes_plain_fact(source, &declarations.notation, &text[offset..])
        {
            return None;
        }
        let (atom, end) = facts.read(terms, text, offset, |name| declarations.constants.contains_key(name))?;
        if origin.options.retraction_of(&text[offset..end]).is_some() {
            return None;
        }
        note_symbols(terms, program, terms.arguments(atom));
        program.add_fact(terms, atom, Span { source, start: offset as u32, end: end as u32 });
        Some(end)
    }

    /// Takes in the statement at the place, and moves the place past it.
    fn read_asp_statement(&mut self, place: &mut Place<'_>) -> Result<Progress, Limit> {
        let Some(parse) = StatementParse::at(*place, self.budget)? else { return Ok(Progress::EndOfFile) };
        place.offset = parse.span.end as usize;
        self.asp_statement(&parse).or_else(|mistake| self.recover(mistake, &parse.up_to_stop, place))
    }

    fn read_prolog_statement(&mut self, place: &mut Place<'_>) -> Result<Progress, Limit> {
        let parse = parse(grammar::prolog::Rule::next_statement, *place, self.budget)?;
        let Some(statement) = parse.pairs().peek() else { return Ok(Progress::EndOfFile) };
        let span = parse.span()?;
        place.offset = span.end as usize;
        self.prolog_statement(statement, span).or_else(|mistake| self.recover(mistake, &parse, place))
    }

    /// Reports the mistake of a statement. That of a template is only a warning, and its end can be elsewhere.
    fn recover<R: Production>(
        &mut self,
        mistake: Mistake,
        parse: &Parse<'_, R>,
        place: &mut Place<'_>,
    ) -> Result<Progress, Limit> {
        match mistake {
            Mistake::At(span, error) if let Some(end) = end_of_faulty_template(place.text, &parse.tokens()?) => {
                self.loaded.warn(span, error.into_warning().help("this #pred is passed over"));
                place.offset = end;
            }
            mistake => self.report(mistake)?,
        }
        Ok(Progress::Continue)
    }

    /// `is_read` says that no error came before the clauses were translated.
    fn finish(mut self, is_read: bool) -> Result<Loaded, Failure> {
        if self.errors.is_empty() {
            for mistake in std::mem::take(&mut self.links).resolve(&mut self.loaded, self.budget) {
                self.report(mistake)?;
            }
            for mistake in self.externals.check(&mut self.loaded, self.budget)? {
                self.report(mistake)?;
            }
            self.warn_of_namesakes()?;
        } else if !is_read {
            self.suggest_dialect();
        }
        self.errors.truncate(MAX_REPORTS);
        if self.errors.is_empty() { Ok(self.loaded) } else { Err(Failure::Invalid(self.errors)) }
    }

    fn warn_of_namesakes(&mut self) -> Result<(), Limit> {
        let Loaded { terms, program, .. } = &self.loaded;
        let rules = program.own_rules().map(|(_, rule)| rule);
        let mut warnings = namesakes(terms, program, rules, self.budget)?;
        warnings.extend(joined_namesakes(terms, program, self.budget)?);
        for (statement, warning) in warnings {
            if let Some(span) = self.loaded.program.span(statement) {
                self.loaded.warn(span, warning);
            }
        }
        Ok(())
    }

    /// Says so if the file with the first error parses only in the other dialect.
    fn suggest_dialect(&mut self) {
        let file = self.errors[0].position().map(|position| position.0);
        let Some(source) = self.loaded.program.sources.iter().find(|source| Some(&*source.name) == file) else {
            return;
        };
        let [is_asp, is_prolog] =
            [parses_as_asp, parses_as_prolog].map(|parses| matches!(parses(source, self.budget), Ok(true)));
        let (parses_only_in_other, other) = match source.dialect {
            Dialect::Asp => (is_prolog && !is_asp, "prolog"),
            Dialect::Prolog => (is_asp && !is_prolog, "asp"),
        };
        if parses_only_in_other {
            let message = format!("{} parses in the other dialect", source.name);
            self.errors.insert(1, Diagnostic::warning(message).help(format!("try --dialect {other}")));
        }
    }
}

fn parses_as_asp(source: &Source, budget: &Budget) -> Parsed<bool> {
    let mut scratch = Loaded::default();
    let mut place = Place::start_of(&source.text);
    while let Some(parse) = StatementParse::at(place, budget)? {
        asp::statement(&mut scratch.builder(budget), &parse)?;
        place.offset = parse.span.end as usize;
    }
    Ok(true)
}

fn parses_as_prolog(source: &Source, budget: &Budget) -> Parsed<bool> {
    let mut scratch = Loaded::default();
    let mut place = Place::start_of(&source.text);
    loop {
        let parse = parse(grammar::prolog::Rule::next_statement, place, budget)?;
        let Some(statement) = parse.pairs().peek() else { return Ok(true) };
        if !prolog::is_prolog(scratch.builder(budget), statement) {
            return Ok(false);
        }
        place.offset = parse.span()?.end as usize;
    }
}

//! Opens the files of a program. Each is read from the disk once, and becomes one source, or one for each module that
//! includes it.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use super::comments::without_hidden_marks;
use super::decode;
use super::diagnostic::{Diagnostic, Failure, Mistake, Parsed};
use super::loaded::Root;
use super::loader::Loader;
use super::prolog::{Manner, Opening};
use crate::program::{Dialect, Source, Span};

/// The source of a file that has been asked for.
#[derive(Clone, Copy)]
pub(super) enum Opened {
    /// It is yet to be read.
    New(u32),
    Known(u32),
}

impl Loader<'_> {
    pub fn open_root(&mut self, root: Root) -> Result<Opened, Failure> {
        match root {
            Root::File(path) => self.open(&path, None),
            Root::Text { name, text } => {
                let dialect = self.dialect_of(Path::new(&name), self.loaded.dialect);
                Ok(Opened::New(self.begin(Source::new(name, text, dialect), PathBuf::new(), None)))
            }
        }
    }

    /// Opens a file that the directive at `place` names.
    pub fn open_from(&mut self, file: &str, manner: Manner, place: Span) -> Parsed<Opened> {
        let mut path = self.folders[place.source as usize].join(file);
        let is_there = self.loaded.origin.texts.contains_key(&path) || path.exists() && !path.is_dir();
        if self.loaded.program.sources[place.source as usize].dialect == Dialect::Prolog && !is_there {
            path.add_extension("pl");
        }
        let opened = match self.open(&path, Some(Opening { by: place.source, manner })) {
            Ok(opened) => opened,
            Err(Failure::Invalid(mut errors)) => return Err(Mistake::At(place, errors.remove(0))),
            Err(Failure::Limit(limit)) => return Err(limit.into()),
        };
        if let Opened::Known(source) = opened
            && !manner.is_use()
            && (source == place.source || self.reading.iter().any(|&(open, offset)| open == source && offset > 0))
        {
            self.loaded.warn(place, Diagnostic::warning(format!("{file} includes itself, and is read only once")));
        }
        Ok(opened)
    }

    fn open(&mut self, path: &Path, opening: Option<Opening>) -> Result<Opened, Failure> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut known = self.files.get(&identity).into_iter().flatten();
        if let Some(&source) = known.find(|&&source| self.consult.serves(source, opening)) {
            return Ok(Opened::Known(source));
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
        Ok(Opened::New(source))
    }

    fn dialect_of(&self, path: &Path, otherwise: Dialect) -> Dialect {
        let by_extension = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "pl" || extension == "pro" => Dialect::Prolog,
            Some(extension) if extension == "lp" => Dialect::Asp,
            _ => otherwise,
        };
        self.loaded.origin.options.dialect.unwrap_or(by_extension)
    }

    fn begin(&mut self, mut source: Source, folder: PathBuf, opening: Option<Opening>) -> u32 {
        if source.dialect == Dialect::Asp
            && let Some(text) = without_hidden_marks(&source.text)
        {
            source.text = text.into();
        }
        if self.folders.is_empty() {
            self.loaded.dialect = source.dialect;
        }
        self.folders.push(folder);
        self.consult.begin(opening, self.loaded.program.edition);
        self.loaded.program.sources.push(source);
        self.folders.len() as u32 - 1
    }
}

//! Bytes to text, however the file was saved.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::diagnostic::{Diagnostic, Failure};
use crate::budget::{Budget, Limit};

const MAX_BYTES: u64 = 1 << 30;
const CHUNK: u64 = 1 << 22;

/// A part of a program.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    File(PathBuf),
    Text { name: String, text: String },
}

impl Input {
    /// Takes in standard input, which cannot be read twice.
    pub fn from_standard_input(budget: &Budget) -> Result<Self, Failure> {
        let name = "<stdin>";
        let reader = budget.standard_input().map_err(|error| unreadable(name, &error, budget))?;
        Ok(Self::Text { name: name.into(), text: read(name, reader, budget)? })
    }
}

pub(super) fn read_file(path: &Path, budget: &Budget) -> Result<String, Failure> {
    let name = path.display().to_string();
    let file = budget.open(path).map_err(|error| unreadable(&name, &error, budget))?;
    if path.metadata().is_ok_and(|metadata| metadata.len() > MAX_BYTES) {
        return Err(too_large(&name).into());
    }
    read(&name, file, budget)
}

fn read(name: &str, mut reader: impl Read, budget: &Budget) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    while reader.by_ref().take(CHUNK).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error, budget))? > 0 {
        budget.poll()?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(too_large(name).into());
        }
    }
    Ok(decode(bytes))
}

fn unreadable(name: &str, error: &io::Error, budget: &Budget) -> Failure {
    match budget.reached() {
        Some(limit) => limit.into(),
        None if error.kind() == io::ErrorKind::OutOfMemory => Limit::Memory.into(),
        None => Diagnostic::error(format!("cannot read {name}: {error}")).into(),
    }
}

fn too_large(name: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} is larger than the limit of 1 GiB")).help("split it into several files")
}

/// Bytes that are not UTF-8 become U+FFFD, which the grammar accepts only in comments.
fn decode(bytes: Vec<u8>) -> String {
    let text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    };
    normalise(text)
}

pub(super) fn is_normalised(text: &str) -> bool {
    !text.starts_with('\u{FEFF}') && !text.contains('\r')
}

/// Drops a byte-order mark, and makes every line end in `\n`.
pub(super) fn normalise(mut text: String) -> String {
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    bytes.as_chunks().0.iter().map(|&c| char::from_u32(unit(c)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

//! Users' own codes and tables, from a TOML file. `docs/guide/own-codes.md` is the format's reference.

use super::entry::Blueprint;
use super::parameters::SOFT_BITS;
use super::schemes::selection::{PositionCore, ResolverCore, SelectorCore, Tables};
use super::{Row, own, text::parse_bits};
use crate::error::{Error, Result};
use crate::spec::code::Code;
use crate::spec::schemes::selection::{Choice, MAX_LISTED, RESOURCES, Rule, Selection};
use crate::spec::word_of;
use serde::Deserialize;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use toml::Spanned;

const VERSION: i64 = 1;
const LARGEST_FILE: u64 = 1 << 20;

#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: i64,
    name: Spanned<String>,
    code: Option<Spanned<CodeSection>>,
    table: Option<Spanned<TableSection>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CodeSection {
    rows: Vec<Spanned<String>>,
    #[serde(default)]
    cosets: Vec<Spanned<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TableSection {
    rows: Vec<Spanned<TableRow>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TableRow {
    state: String,
    resource: Option<usize>,
    bits: Option<String>,
}

/// A file's text, for messages that name a line of it.
struct Source<'a> {
    path: &'a Path,
    text: String,
}

/// What a file describes.
enum Contents {
    Code(Code),
    Table(Selection),
}

/// The encoder and detector of a code, or the selector, resolver and detector of a table.
pub fn read(path: &Path) -> Result<Vec<Blueprint>> {
    Ok(match contents(path)? {
        (name, Contents::Code(code)) => code_cores(&name, &code),
        (name, Contents::Table(table)) => table_cores(&name, table),
    })
}

pub fn read_table(path: &Path) -> Result<Selection> {
    match contents(path)?.1 {
        Contents::Table(table) => Ok(table),
        Contents::Code(_) => Err(Error::usage(format!("{} has a code, and this needs a [table]", path.display()))),
    }
}

fn contents(path: &Path) -> Result<(String, Contents)> {
    let source = Source::read(path)?;
    match source.parse::<Versioned>()?.version {
        Some(version) if *version.get_ref() == VERSION => {}
        Some(version) => {
            let cause = format!("this release reads version {VERSION}, not {}; update harq-hdl", version.get_ref());
            return Err(source.error(version.span(), &cause));
        }
        None => return Err(source.error(0..0, &format!("the file must start with `version = {VERSION}`"))),
    }
    let file: File = source.parse()?;
    let name = own::checked_name(file.name.get_ref()).map_err(|cause| source.error(file.name.span(), &cause))?;
    match (&file.code, &file.table) {
        (Some(section), None) => Ok((name.into(), Contents::Code(source.code(section)?))),
        (None, Some(section)) => Ok((name.into(), Contents::Table(source.table(name, section)?))),
        _ => Err(source.error(0..0, "the file must have either a [code] or a [table]")),
    }
}

impl<'a> Source<'a> {
    fn read(path: &'a Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let decoded = std::fs::File::open(path)
            .map(|file| encoding_rs_io::DecodeReaderBytesBuilder::new().strip_bom(true).build(file));
        let read = decoded.and_then(|reader| reader.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
        read.map_err(Error::unreadable(path))?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(Error::usage(format!("{}: the file is larger than 1 MiB", path.display())));
        }
        Ok(Self { path, text: String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n") })
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            let hint = if error.message().contains("expected a string") { "; put it in quotes" } else { "" };
            self.error(error.span().unwrap_or_default(), &format!("{}{hint}", error.message().trim()))
        })
    }

    fn error(&self, place: Range<usize>, cause: &str) -> Error {
        let line = 1 + self.text.bytes().take(place.start).filter(|&byte| byte == b'\n').count();
        Error::usage(format!("{}, line {line}: {cause}", self.path.display()))
    }

    fn code(&self, section: &Spanned<CodeSection>) -> Result<Code> {
        let CodeSection { rows, cosets } = section.get_ref();
        let mut n = None;
        let mut word = |kind: &str, i: usize, text: &Spanned<String>| {
            let refuse = |cause: String| self.error(text.span(), &format!("{kind} {}: {cause}", i + 1));
            let bits = parse_bits(text.get_ref()).map_err(refuse)?;
            match *n.get_or_insert(bits.len()) {
                n if n != bits.len() => Err(refuse(format!("it has {} bits, and row 1 has {n}", bits.len()))),
                _ => Ok(word_of(bits.into_iter().take(Code::MAX_LENGTH))),
            }
        };
        let mut words = |kind, texts: &[Spanned<String>]| {
            texts.iter().enumerate().map(|(i, text)| word(kind, i, text)).collect::<Result<Vec<u64>>>()
        };
        let (row_words, coset_words) = (words("row", rows)?, words("coset", cosets)?);
        Code::checked(n.unwrap_or_default(), &row_words, &coset_words).map_err(|flaw| {
            let text = flaw.row.map(|i| &rows[i]).or(flaw.coset.map(|i| &cosets[i]));
            self.error(text.map_or(section.span(), Spanned::span), &flaw.cause)
        })
    }

    fn table(&self, name: &str, section: &Spanned<TableSection>) -> Result<Selection> {
        let rule = |(i, row): (usize, &Spanned<TableRow>)| {
            rule(row.get_ref()).map_err(|cause| self.error(row.span(), &format!("row {}: {cause}", i + 1)))
        };
        let rules: Vec<Rule> = section.get_ref().rows.iter().enumerate().map(rule).collect::<Result<_>>()?;
        Selection::new(name, &rules).map_err(|cause| self.error(section.span(), &cause))
    }
}

fn rule(row: &TableRow) -> std::result::Result<Rule, String> {
    let state = Row::new(vec![("state", &row.state)]).answers("state", 1..=MAX_LISTED).map_err(|bad| bad.cause)?;
    let choice = match (row.resource, row.bits.as_deref().map(parse_bits).transpose()?.as_deref()) {
        (None, None) => None,
        (Some(resource @ 0..RESOURCES), Some(bits @ ([_] | [_, _]))) => {
            Some(Choice { resource, b0: bits[0], b1: bits.get(1).copied() })
        }
        _ => {
            return Err(format!(
                "give a resource from 0 to {} and one or two bits, or neither for silence",
                RESOURCES - 1
            ));
        }
    };
    Ok((state, choice))
}

fn code_cores(name: &str, code: &Code) -> Vec<Blueprint> {
    vec![own::encoder(name, code), own::detector(name, code)]
}

fn table_cores(name: &str, table: Selection) -> Vec<Blueprint> {
    let rows: String = table.rows.entries().iter().map(|(state, choice)| format!(" {state:x}:{choice:x}")).collect();
    let contents = format!(" {} {}{rows}", table.answers, 1 + usize::from(table.two_bits));
    let about = format!("the table {name}, of {} answers", table.answers);
    let sent = Tables::new(vec![table]).expect("one table fits");
    let (received, detected) = (sent.clone(), sent.clone());
    vec![
        Blueprint {
            name: format!("{name}_selector"),
            summary: format!("Chooses the resource and bits by {about}"),
            parameters: &[],
            contents: contents.clone(),
            build: Box::new(move |_| SelectorCore { tables: sent.clone() }.into()),
        },
        Blueprint {
            name: format!("{name}_resolver"),
            summary: format!("Says what a resource and its bits acknowledge by {about}"),
            parameters: &[],
            contents: contents.clone(),
            build: Box::new(move |_| ResolverCore { tables: received.clone() }.into()),
        },
        Blueprint {
            name: format!("{name}_detector"),
            summary: format!("Finds the best word, or DTX, of {about}"),
            parameters: &[SOFT_BITS],
            contents,
            build: Box::new(move |settings| {
                PositionCore { tables: detected.clone(), soft_bits: settings.number(&SOFT_BITS) }.into()
            }),
        },
    ]
}

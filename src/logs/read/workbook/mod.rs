//! Reads Excel workbooks (`.xlsx`, Office Open XML) with `calamine`, and chooses their sheets.
//!
//! A sheet may have titles, units and footers just as a CSV file does, so `grid` writes it as CSV text for
//! the text reader.

mod grid;

use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use serde::Serialize;

use super::cell::CellKind;
use super::log::Reading;
use super::names::{ColumnRole, is_time, likely_role};
use super::roles::{PartialRoles, Roles};
use super::table::Table;
use super::text::TextTable;
use super::unused::{Unused, note_unused};
use crate::error::{Error, Result, quoted};
use grid::damaged;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct SheetTitle {
    name: String,
    is_hidden: bool,
}

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

fn open(file: &[u8]) -> Result<(Book<'_>, Vec<SheetTitle>)> {
    let book = Xlsx::new(Cursor::new(file)).map_err(|_| damaged())?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let titles = sheets
        .map(|sheet| SheetTitle {
            name: sheet.name.clone(),
            is_hidden: sheet.visible != SheetVisible::Visible,
        })
        .collect();
    Ok((book, titles))
}

#[cfg(any(target_arch = "wasm32", test, fuzzing))]
pub(super) fn titles(file: &[u8]) -> Result<Vec<SheetTitle>> {
    Ok(open(file)?.1)
}

/// The sheet that the `sheet` option names, or else the one most like a log and every other with the same
/// column names. The remaining sheets are listed as unused.
pub(super) fn read(file: &[u8], given: &Reading) -> Result<(Vec<TextTable<'static>>, Vec<Unused>)> {
    let (mut book, titles) = open(file)?;
    let chosen = given.sheet.as_deref().map(|wanted| find(&titles, wanted)).transpose()?;
    let (mut sheets, mut unused, mut size) = (Vec::new(), Vec::new(), 0);
    for (place, SheetTitle { name: title, is_hidden }) in titles.into_iter().enumerate() {
        if is_hidden || chosen.is_some_and(|chosen| chosen != place) {
            unused.push(Unused::Sheet { title, names: Vec::new(), is_hidden });
            continue;
        }
        let (text, beside) = grid::to_text(&mut book, &title, size)?;
        size += text.len();
        sheets.push((title, text.len(), TextTable::new(text.into(), &given.columns), beside));
    }
    let rank = |sheet: &Result<TextTable>| sheet.as_ref().ok().map(|sheet| log_score(sheet, given));
    let Some(best) = (0..sheets.len()).rev().max_by_key(|&i| (rank(&sheets[i].2), sheets[i].1)) else {
        return Err(note_unused(Error::data("The workbook has no sheet that can be read."), &unused));
    };
    // Helper columns without names do not make a header another one.
    let names = |sheet: &Result<TextTable>| {
        let header = sheet.as_ref().ok()?.header();
        Some(
            header
                .names
                .iter()
                .filter(|name| !name.is_empty() || !header.is_named)
                .cloned()
                .collect::<Vec<_>>(),
        )
    };
    let (wanted, mut kept, mut fault) = (names(&sheets[best].2), Vec::new(), None);
    for (place, (title, _, sheet, beside)) in sheets.into_iter().enumerate() {
        match (names(&sheet), sheet) {
            (own, Ok(sheet)) if own == wanted => kept.push(sheet),
            (Some(names), _) => {
                unused.push(Unused::Sheet { title, names, is_hidden: false });
                continue;
            }
            (None, sheet) => fault = sheet.err().filter(|_| place == best).or(fault),
        }
        unused.extend(beside);
    }
    match fault {
        Some(fault) => Err(note_unused(fault, &unused)),
        None => Ok((kept, unused)),
    }
}

/// How much a sheet looks like a log, to be compared in order: whether all its roles resolve, whether the
/// columns in the `columns` option exist, and how many of time, state and input its names suggest.
fn log_score(sheet: &TextTable, given: &Reading) -> (bool, bool, usize) {
    let header = sheet.header();
    let names = || {
        header
            .names
            .iter()
            .zip(&header.kinds)
            .filter(|(_, kind)| **kind != CellKind::Text)
            .map(|(name, _)| name)
    };
    let has = |role| names().any(|name| likely_role(name) == Some(role));
    let kinds = [names().any(|name| is_time(name)), has(ColumnRole::State), has(ColumnRole::Input)];
    (
        Roles::resolve(header, &|| sheet.excerpt(), given).is_ok(),
        PartialRoles::new(header, &given.columns, given.step.is_none()).is_ok(),
        kinds.into_iter().filter(|&has| has).count(),
    )
}

/// The index of the sheet titled `wanted`. Failing an exact match, case is ignored, as it is in Excel.
fn find(titles: &[SheetTitle], wanted: &str) -> Result<usize> {
    let plain = |title: &str| title.trim().to_lowercase();
    let place = titles
        .iter()
        .position(|title| title.name == wanted)
        .or_else(|| titles.iter().position(|title| plain(&title.name) == plain(wanted)));
    let message = match place {
        Some(place) if !titles[place].is_hidden => return Ok(place),
        Some(_) => format!("Sheet {} is hidden. Unhide it, and save the workbook again.", quoted(wanted)),
        None => {
            let names: Vec<_> = titles.iter().take(20).map(|title| quoted(&title.name)).collect();
            format!("No sheet is named {}. The workbook has {}.", quoted(wanted), names.join(", "))
        }
    };
    Err(Error::config("sheet", message))
}

//! The columns that no field reads. Each must plainly have no bearing on the plan.

use super::dates::{DateNotation, from_digits, is_placeholder, time_of_day};
use super::field::{HeadingFit, HeadingRank};
use super::heading::{ColumnHeading, is_among};
use super::notation::amount_and_measure;
use super::record::flag_in;
use super::sheet::SheetCell;
use super::{
    ColumnMapping, DecimalMark, FieldKind, InputTable, Sheet, TableAnswers, TableField,
    TableQuestion,
};
use crate::error::{Error, Result};

/// Money, history and remarks, whatever else the heading says.
const RECORDS: &str = "cost price value amount revenue margin currency burden overhead charge \
    usd eur kosten preis wert betrag tarif actual act real réelle ist booked posted clocked created \
    creation modified changed updated entered printed exported erfasst angelegt note comment \
    remark bemerkung variance utilization utilisation oee stock inventory hand costing attended shipped horizon kostenstelle";
/// What would change the plan if it were a number or a date.
const AMOUNTS: &str = "time hour hr hrs min mins minute sec second day week duration zeit dauer \
    qty quantity pieces pcs menge count size setup run wait move queue lead delay lag cooling cure \
    efficiency capacity overlap ahead transfer batch split crew yield scrap factor speed percent \
    pct progress remaining shift break half assembly asm priority predecessor successor";
/// What would change the plan even as a word or a tick.
const RULES: &str = "status hold blocked half overlap parallel predecessor successor depend after \
    operator worker employee labor labour crew tool tooling fixture mold mould skill subcontract \
    outside vendor alternate alternative shift calendar holiday downtime pinned locked due \
    deadline qty quantity";
/// Names, codes and measurements of the order, the part or the machine.
const LABELS: &str = "id no nr num number nummer code key index idx row line pos position ref \
    reference name description desc text type class category group level customer client kunde \
    sales po project part item material product article artikel sku drawing revision rev version \
    plant werk site company location warehouse department dept planner buyer owner user order \
    job auftrag routing bom lot serial color colour weight mass kg length width height diameter \
    thickness mm area volume year month zip phone unnamed sequence seq counter zähler control unit uom";
/// The dates of the system's own plan, which a new plan replaces.
pub(super) const OLD_PLAN: &str = "start starting begin end ending finish scheduled sched planned latest \
    starttermin endtermin beginn ende startdatum enddatum startzeit endzeit eckstarttermin fsavd fsedd ssavd ssedd gstrp gstrs gltrs durchf";
const RELEASES: &str = "available availability avail ready arrival receipt material before";

const SAMPLE: usize = 200;

impl InputTable<'_> {
    fn has_durations(&self) -> bool {
        self.columns.iter().any(|column| column.field.holds == FieldKind::Duration)
    }

    /// Refuses the first unread column that may bear on the plan, with what it could be.
    pub fn check_unread(
        &self,
        mappings: &[ColumnMapping],
        answers: &TableAnswers,
        has_due: bool,
    ) -> Result<()> {
        let is_mapped = |field: &TableField| mappings.iter().any(|it| it.field == field.name);
        let mut doubts = self.unread_cells().filter_map(|cell| {
            let heading = ColumnHeading::parse(&cell.text);
            // Another column was chosen for the same field.
            let is_second = |field: &TableField| {
                let Some(fit) = field.fit(&heading) else { return false };
                let outranks = |read: HeadingFit| {
                    fit.is_total
                        || field.holds == FieldKind::Time
                        || (read.tier == HeadingRank::Preferred && read < fit)
                };
                is_mapped(field) || self.column(field).and_then(|it| it.fit).is_some_and(outranks)
            };
            let is_settled = answers.get(&TableQuestion::COLUMN, &cell.text).is_some()
                || self.layout.fields().any(is_second)
                || self
                    .columns
                    .iter()
                    .any(|it| self.have_same_cells(cell, it.heading) && self.rows.len() > 2);
            Some((cell, self.bearing(cell, &heading, has_due).filter(|_| !is_settled)?))
        });
        let Some((cell, holds)) = doubts.next() else { return Ok(()) };
        let others = Vec::from_iter(doubts.take(5).map(|(cell, _)| format!("`{}`", cell.text)));
        let others = if others.is_empty() {
            String::new()
        } else {
            format!(" (nor are {})", others.join(", "))
        };
        let cause = format!(
            "the column `{}` may bear on the plan, and is not understood{others}",
            cell.text
        );
        let is_timed = ColumnHeading::parse(&cell.text).measure.unit.is_some();
        let suits = |field: &&TableField| {
            ((field.holds == holds && !(is_timed && holds == FieldKind::Number))
                || (holds, field.holds) == (FieldKind::Number, FieldKind::Duration))
                && !self.has(field)
                && !is_mapped(field)
        };
        let fields = self.layout.optional.iter().copied().filter(suits).take(5);
        let error = Error::input(cause).at(&self.sheet.source, cell.span.clone());
        let error = error.with_choices(fields.map(|it| ColumnMapping::choice(it.name, &cell.text)));
        Err(TableQuestion::COLUMN.ask(&cell.text, error))
    }

    /// What the column holds, if it may bear on the plan.
    fn bearing(
        &self,
        cell: &SheetCell,
        heading: &ColumnHeading,
        has_due: bool,
    ) -> Option<FieldKind> {
        let texts = Vec::from_iter(
            self.texts(cell).filter(|it| !changes_nothing(heading, it)).take(SAMPLE),
        );
        let holds = holds(&texts)?;
        let lists_work = self.layout.fields().any(|field| field.name == "job");
        let is_money = heading.has_any("rate")
            && !(lists_work && heading.has_any("run prod production output"));
        let is_old_plan = lists_work && heading.has_any(OLD_PLAN) && !heading.has_any("due before");
        let may_bear = match holds {
            _ if heading.has_any(RECORDS) || is_money || heading.name.is_empty() => false,
            FieldKind::Time if is_old_plan || is_among(&heading.name, "orderdate dateordered") => {
                false
            }
            FieldKind::Time if lists_work && has_due => {
                heading.has_any(RELEASES) || !heading.has_any("date datum termin due time on by")
            }
            FieldKind::Time => true,
            FieldKind::Number => {
                let is_name = heading.words.last().is_some_and(|it| is_among(it, "no id nr code"));
                let is_label =
                    heading.has_any(LABELS) || are_codes(&texts, self.texts(cell).count());
                let is_ordered =
                    heading.has_any("promised ordered") && lists_work && !self.has_durations();
                !is_name
                    && !is_ordered
                    && (heading.has_any(AMOUNTS) || heading.has_any(RULES) || !is_label)
            }
            _ => {
                heading.has_any(RULES) && !heading.has_any("name description desc unit uom method")
            }
        };
        may_bear.then_some(holds)
    }
}

/// Whether the numbers are keys, row numbers, or one tick on every row.
fn are_codes(texts: &[&str], rows: usize) -> bool {
    let is_key = |text: &&str| {
        (text.len() >= 5 || text.starts_with('0'))
            && text.len() == texts[0].len()
            && text.parse::<u64>().is_ok()
    };
    let counts_rows =
        texts.len() > 1 && texts.iter().zip(1..).all(|(text, row)| text.parse() == Ok(row));
    let is_ticked = texts.len() == rows.min(SAMPLE) && texts.iter().all(|text| *text == "1");
    texts.iter().all(is_key) || counts_rows || is_ticked
}

/// Whether the cell is a 0, a `no`, a date that means none, or a factor of 1.
fn changes_nothing(heading: &ColumnHeading, text: &str) -> bool {
    let number = number_in(text);
    let is_factor = heading.has_any("crew capacity capacities concurrent factor machine per split");
    number == Some(0.0)
        || flag_in(text) == Some(false)
        || (number == Some(1.0) && is_factor && heading.measure.unit.is_none())
        || (number == Some(100.0) && heading.has_any("efficiency yield availability"))
        || time_of_day(text).is_some_and(|time| time.is_zero())
        || is_placeholder(text)
        || is_among(&text.to_lowercase(), "active available ok production none released")
}

fn number_in(text: &str) -> Option<f64> {
    let amount = amount_and_measure(text.trim_end_matches(['%', ' '])).0;
    DecimalMark::ALL.iter().find_map(|mark| mark.read(amount))
}

/// What most of the texts are. None if there are none.
fn holds(texts: &[&str]) -> Option<FieldKind> {
    let is_most =
        |test: fn(&str) -> bool| 2 * texts.iter().filter(|it| test(it)).count() > texts.len();
    let is_time = |text: &str| {
        !DateNotation::readings(text).is_empty()
            || from_digits(text).is_some()
            || text.split('-').all(|it| time_of_day(it).is_some())
    };
    match texts {
        [] => None,
        _ if is_most(is_time) => Some(FieldKind::Time),
        _ if is_most(|text| number_in(text).is_some()) => Some(FieldKind::Number),
        _ => Some(FieldKind::Text),
    }
}

impl Sheet {
    /// Whether a sheet that is none of a shop's tables has times or amounts of work in it.
    pub fn may_bear_on_plan(&self) -> bool {
        let mut headers = self.rows.iter().enumerate().take(5);
        headers.any(|(index, header)| {
            header.cells.iter().take(100).any(|cell| {
                let below = self.rows[index + 1..].iter().take(SAMPLE);
                let texts = below.filter_map(|row| Some(row.at(cell.column)?.text.as_str()));
                let heading = ColumnHeading::parse(&cell.text);
                let is_named = heading.has_any(AMOUNTS) || heading.has_any(RULES);
                !heading.has_any(RECORDS)
                    && match holds(&Vec::from_iter(texts)) {
                        Some(FieldKind::Time) => true,
                        Some(_) => is_named && heading.words.len() < 5,
                        None => false,
                    }
            })
        })
    }
}

//! Which work is still to be done, and how urgent it is.

use super::layouts::{MACHINE, PRIORITY, STATUS, is_status};
use crate::error::Result;
use crate::formats::table::{
    ColumnHeading, ColumnMapping, DataCell, DataRow, TableAnswers, TableQuestion, flag_in,
    is_among, squeeze,
};
use crate::shop::WorkStatus;

const CANCELLED: &str = "cancelled canceled cancel void voided deleted dlfl dlt obsolete scrapped \
    rejected storniert gelöscht lövm lökz annulé anulado anulada cancelado cancelada annullato";
const FINISHED: &str = "complete completed finished done closed ended shipped delivered invoiced \
    toclose technicallycomplete technicallycompleted reportedasfinished c cnf teco clsd dlv fertig \
    beendet erledigt abgeschlossen rück tabg abgs glft terminé terminado terminada cerrada completato";
const OPEN: &str = "open released rel new created crtd firm firmplanned planned scheduled active \
    ready pending waiting queued todo notstarted unreleased incomplete confirmed approved draft \
    submitted materialtransferred materialrequested waitingforcomponents waitingforanotherwo late \
    overdue ontime a o p r s offen frei freigegeben erof eröf eröffnet geplant festgeplant aktiv \
    current future prêt àfaire confirmé liberada pendiente abierta";
const RUNNING: &str = "started inprogress progress inprocess workinprogress wip running setup \
    partial pcnf partiallycomplete partiallycompleted trüc inbearbeitung inarbeit encours";
const PAUSED: &str = "paused interrupted unterbrochen";
/// From the least urgent to the most.
const PRIORITIES: [&str; 5] = [
    "lowest verylow",
    "low niedrig",
    "normal medium standard regular noturgent no false mittel",
    "high hoch",
    "urgent rush hot critical highest veryurgent expedite yes true x dringend eilig",
];

/// Whether the cell says that the work is finished or cancelled.
pub fn closes(cell: DataCell, answers: &TableAnswers) -> Result<bool> {
    let (text, heading) = (cell.text(), ColumnHeading::parse(cell.heading()));
    let is_status = is_status(&heading);
    let name = if is_status { text } else { cell.heading() };
    if let Some(answer) = answers.get(&TableQuestion::STATUS, name) {
        return Ok(answer == "skip" && (is_status || flag_in(text) != Some(false)));
    }
    let is_closed = match flag_in(text) {
        _ if heading.name == "docstatus" && is_among(text, "0 1 2") => Some(text == "2"),
        Some(is_set) if heading.has_any("active open") => Some(!is_set),
        Some(true) if heading.has_any("hold held blocked") => None,
        Some(is_set) if !is_status => Some(is_set),
        // The date on which it was finished.
        None if !is_status
            && text.contains(|c: char| c.is_ascii_digit())
            && !heading.has_any("hold held active open") =>
        {
            Some(!cell.is_placeholder())
        }
        // In Odoo, an operation is blocked while the one before it is open.
        _ if squeeze(text) == "blocked" && cell.record().has(&MACHINE) => Some(false),
        _ => closed_by_words(text),
    };
    is_closed.ok_or_else(|| {
        let cause =
            format!("work with `{text:.40}` under `{}` may or may not be planned", cell.heading());
        TableQuestion::STATUS.ask(name, cell.doubt(cause))
    })
}

/// What the cell says of the work. Work that the user has said to skip counts as cancelled.
pub fn stated_status(cell: DataCell, answers: &TableAnswers) -> Result<WorkStatus> {
    let text = cell.text().trim_start_matches(|c: char| !c.is_alphabetic());
    let mut words = Vec::from_iter(text.split_whitespace().map(squeeze));
    words.retain(|_| !text.contains(char::is_lowercase) && !text.contains("NOT"));
    words.push(squeeze(text));
    let says = |list| words.iter().any(|word| is_among(word, list));
    let is_skipped = answers.get(&TableQuestion::STATUS, cell.text()).is_some() && !says(FINISHED);
    Ok(match closes(cell, answers)? {
        true if says(CANCELLED) || is_skipped => WorkStatus::Cancelled,
        true if ColumnHeading::parse(cell.heading()).has_any(CANCELLED) => WorkStatus::Cancelled,
        true => WorkStatus::Finished,
        false if says(RUNNING) => WorkStatus::Running,
        false if says(PAUSED) => WorkStatus::Paused,
        false => WorkStatus::Open,
    })
}

pub fn says_cancelled(cell: DataCell) -> bool {
    is_among(&squeeze(cell.text()), CANCELLED)
}

/// Whether its heading says that it is the status of the whole job.
pub fn is_of_job(cell: DataCell) -> bool {
    let heading = ColumnHeading::parse(cell.heading());
    heading.has_any("job order wo mo auftrag")
        && !heading.has_any("op oper opr operation operations orders step task vorgang")
}

/// Finished or cancelled, if all of a job's rows that have its status say so.
pub fn job_status<'a>(
    rows: impl Iterator<Item = DataRow<'a>>,
    answers: &TableAnswers,
) -> Result<Option<WorkStatus>> {
    let cells = rows.flat_map(|row| row.all(&STATUS)).filter(|&cell| is_of_job(cell));
    let statuses = cells.map(|cell| stated_status(cell, answers)).collect::<Result<Vec<_>>>()?;
    Ok(statuses.into_iter().min().filter(|&status| status >= WorkStatus::Cancelled))
}

/// Reads one status, or SAP's list of codes such as `REL PRC CNF`.
fn closed_by_words(text: &str) -> Option<bool> {
    let read = |word: &str| {
        let word = squeeze(word);
        let is_closed = is_among(&word, CANCELLED) || is_among(&word, FINISHED);
        let is_open = [OPEN, RUNNING, PAUSED].iter().any(|words| is_among(&word, words));
        (is_closed || is_open).then_some(is_closed)
    };
    let is_code =
        |word: &str| (3..=4).contains(&word.chars().count()) && !word.contains(char::is_lowercase);
    let are_codes =
        text.split_whitespace().all(|word| is_code(word) && !is_among(word, "NOT HOLD LKD SPER"));
    let unnumbered = text.trim_start_matches(|c: char| !c.is_alphabetic());
    let is_unfinished = squeeze(text).starts_with("enattente")
        || ColumnHeading::parse(text).words.first().is_some_and(|it| {
            is_among(it, "not nicht partially partly teilweise waiting awaiting")
        });
    read(unnumbered)
        .or(is_unfinished.then_some(false))
        .or_else(|| text.split_whitespace().filter(|_| are_codes).filter_map(read).max())
}

pub fn is_closed(row: DataRow, answers: &TableAnswers) -> Result<bool> {
    let states = Vec::from_iter(row.all(&STATUS).map(|cell| closes(cell, answers)));
    if states.iter().any(|state| matches!(state, Ok(true))) {
        return Ok(true);
    }
    states.into_iter().try_fold(false, |_, state| state)
}

pub fn is_job_closed(rows: &[DataRow], answers: &TableAnswers) -> Result<bool> {
    rows.iter().try_fold(false, |closed, &row| Ok(closed || is_closed(row, answers)?))
}

/// A weight for each job: 1 for the least urgent of the priorities, 2 for the next, and so on.
pub fn weights_by_priority(
    priorities: &[Option<DataCell>],
    answers: &TableAnswers,
) -> Result<Vec<usize>> {
    let mut cells = priorities.iter().flatten();
    let first = cells.next().map(|cell| cell.text());
    let are_equal = priorities.iter().all(|it| it.map(DataCell::text) == first);
    if are_equal || answers.get(&TableQuestion::PRIORITY, "") == Some("ignore") {
        return Ok(vec![1; priorities.len()]);
    }
    let urgency = |cell: &DataCell| {
        let word = squeeze(cell.text().trim_start_matches(|c: char| !c.is_alphabetic()));
        if let Some(level) = PRIORITIES.iter().position(|words| is_among(&word, words)) {
            return Ok(level as i64 - 2);
        }
        let letter =
            Some(&word).filter(|word| word.len() == 1).map(|word| i64::from(word.as_bytes()[0]));
        let number = cell.text().trim_start_matches(char::is_alphabetic).trim().parse::<f64>().ok();
        let Some(number) = number.map(|it| it as i64).or(letter) else {
            let cause = format!("it is not known how urgent `{:.40}` is", cell.text());
            let remedy = "use numbers, or low, normal, high and urgent";
            return Err(cell
                .refuse(cause, remedy)
                .with_choices([ColumnMapping::choice(PRIORITY.name, "")]));
        };
        let doubt =
            || cell.doubt(format!("`{}` may count up or down to the most urgent", cell.heading()));
        let sign = if answers.need(&TableQuestion::PRIORITY, doubt)? == "lowest" { -1 } else { 1 };
        // Far above a blank, so that any number is more urgent than none.
        Ok(i64::from(u32::MAX).saturating_add(number.saturating_mul(sign)))
    };
    let levels = priorities.iter().map(|cell| cell.as_ref().map_or(Ok(0), urgency));
    let levels = levels.collect::<Result<Vec<i64>>>()?;
    let mut distinct = levels.clone();
    distinct.sort_unstable();
    distinct.dedup();
    Ok(levels.iter().map(|level| distinct.partition_point(|it| it <= level)).collect())
}

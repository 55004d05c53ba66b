//! Numbers as people like to read them.

use jiff::civil::Date;

use crate::shop::{
    Amount, Clock, JobId, Metric, ONE, OperationId, ResourceId, Shop, Ticks, Unit, amount_as_number,
};
pub use crate::text::{duration, round_duration};
use crate::timing::Batch;

/// A value without the noise of floating point: `198`, `5.8`, `0.000123`.
pub fn number(value: f64) -> String {
    significant(value, 9)
}

/// A value rounded to `digits` significant digits, or to a whole number if that has more.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-4..1e15).contains(&value.abs()) {
        return format!("{value:.2e}");
    }
    let whole_digits = value.abs().log10().floor() as isize + 1;
    let decimals = digits.saturating_add_signed(-whole_digits);
    let text = format!("{value:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').into() }
}

/// A sum of money, to the cent: `1,250`, `86.70`.
pub fn money(value: f64) -> String {
    let text = format!("{:.2}", value.abs());
    let mut text = text.strip_suffix(".00").unwrap_or(&text).to_owned();
    let digits = text.find('.').unwrap_or(text.len());
    (1..digits).rev().filter(|at| (digits - at) % 3 == 0).for_each(|at| text.insert(at, ','));
    if value < 0.0 && text != "0" { format!("-{text}") } else { text }
}

/// A metric's value, in the unit in which the solver counts it.
pub fn metric_value(metric: Metric, value: f64) -> String {
    match metric {
        Metric::Cost => significant((value * 100.0).round() / 100.0, 15),
        _ => number(value),
    }
}

/// A count of people or tools, or a size: `2`, `0.5`, `0.333`.
pub fn amount(amount: Amount) -> String {
    significant(amount_as_number(amount), if amount < ONE { 3 } else { 9 })
}

/// The room that a batch takes of its machine's: `80 of 100`.
pub fn batch_fill(shop: &Shop, batch: &Batch) -> String {
    format!("{} of {}", amount(batch.size), amount(shop[batch.machine].batch.unwrap_or(0)))
}

/// As a result has it: a JSON number if it is a plain whole one, else text.
pub fn routing_number_json(number: &str) -> serde_json::Value {
    let whole = number.parse::<u64>().ok().filter(|it| it.to_string() == number);
    whole.map_or_else(|| number.into(), Into::into)
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// A large count in brief: `950`, `12.3k`, `4.56M`.
pub fn count(value: f64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (size, suffix) =
        units.into_iter().find(|&(size, _)| value >= size * 0.9995).unwrap_or((1.0, ""));
    format!("{}{suffix}", significant(value / size, 3))
}

/// `1 job`, `2 jobs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// About `most` of the names: `WO-3, WO-9 and 4 more`.
pub fn listed(names: &[&str], most: usize) -> String {
    match names.len().saturating_sub(most) {
        0 | 1 => names.join(", "),
        more => format!("{} and {more} more", names[..most].join(", ")),
    }
}

/// `1 evaluation`, `12.3k evaluations`.
pub fn counted_briefly(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number as f64), if number == 1 { "" } else { "s" })
}

/// A time in a shop: `Mon 4 Jan 06:00` if it is dated, else a number in its unit.
pub fn moment(clock: &Clock, time: Ticks) -> String {
    let Some(date) = clock.date(time) else { return number(clock.in_units(time)) };
    let time = date.strftime(if date.second() == 0 { "%R" } else { "%T" });
    format!("{} {time}", day(clock, date.date()))
}

/// A [`moment`] for a table or a sentence of a report. Only a shop that counts in seconds has them.
pub fn brief_moment(clock: &Clock, time: Ticks) -> String {
    match clock.date(time).filter(|_| clock.unit != Unit::Second) {
        Some(date) => format!("{} {}", day(clock, date.date()), date.strftime("%R")),
        None => moment(clock, time),
    }
}

/// A due date or a deadline: `Mon 11 Jan` if it is the end of that day, else a [`moment`].
pub fn due(clock: &Clock, time: Ticks) -> String {
    clock.due_day(time).map_or_else(|| moment(clock, time), |date| day(clock, date))
}

/// `Mon 4 Jan`, with the year when it is so far from time 0 that the year cannot be guessed.
pub fn day(clock: &Clock, date: Date) -> String {
    let hours = clock.start.map_or(0, |start| date.duration_since(start.date()).as_hours());
    let is_near = (-60..300).contains(&(hours / 24));
    date.strftime(if is_near { "%a %-d %b" } else { "%a %-d %b %Y" }).to_string()
}

/// A length of time in a shop: `45m` or `2d03h` if it is dated, else a number in its unit.
pub fn length(clock: &Clock, ticks: Ticks) -> String {
    clock.days_and_hours(ticks).unwrap_or_else(|| number(clock.in_units(ticks)))
}

/// Working time, of which no fixed amount makes a day: `45m`, `7.5h` or `280h` in a dated shop.
pub fn hours(clock: &Clock, ticks: f64) -> String {
    let units = ticks / clock.ticks_per_unit as f64;
    match units * clock.unit.seconds() as f64 {
        _ if clock.start.is_none() => significant(units, 4),
        0.0 => "0h".into(),
        seconds @ ..3_600.0 => round_duration(seconds),
        seconds => format!("{}h", significant(seconds / 3_600.0, 2)),
    }
}

/// A [`length`] to the second, for parts that must add up: `2d03h05m`.
pub fn exact_length(clock: &Clock, ticks: Ticks) -> String {
    let seconds = clock.in_seconds(ticks).round() as i64;
    if clock.start.is_none() || seconds <= 0 {
        return if ticks == 0 { "0".into() } else { length(clock, ticks) };
    }
    let parts = [seconds / 86_400, seconds / 3_600 % 24, seconds / 60 % 60, seconds % 60];
    let first = parts.iter().position(|&part| part > 0).unwrap_or(0);
    let last = parts.iter().rposition(|&part| part > 0).unwrap_or(0);
    let digits = |index| if index == first { 1 } else { 2 };
    let part =
        |index: usize| format!("{:01$}{2}", parts[index], digits(index), &"dhms"[index..=index]);
    (first..=last).map(part).collect()
}

/// A difference with its sign, and its size as `unsigned` writes it: `+45m`, `-2d03h`, `0`.
pub fn signed(ticks: Ticks, unsigned: impl Fn(Ticks) -> String) -> String {
    match ticks {
        0 => "0".into(),
        1.. => format!("+{}", unsigned(ticks)),
        _ => format!("-{}", unsigned(-ticks)),
    }
}

pub fn signed_length(clock: &Clock, ticks: Ticks) -> String {
    signed(ticks, |ticks| length(clock, ticks))
}

/// An operation by its job, its routing number and any description: `WO-1001/20 Turn`.
pub fn operation(shop: &Shop, id: OperationId) -> String {
    let description = shop[id].description().map(|text| format!(" {text}"));
    format!("{}/{}{}", shop[shop[id].job].name, shop.number(id), description.unwrap_or_default())
}

/// A job with what is known of its order: `WO-7 (25 x 103-3028 for Acme)`.
pub fn order(shop: &Shop, id: JobId) -> String {
    let job = &shop[id];
    let pieces = match (job.quantity, &job.part) {
        (Some(quantity), Some(part)) => Some(format!("{} x {part}", number(quantity))),
        (Some(quantity), None) => Some(format!("quantity {}", number(quantity))),
        (None, part) => part.clone(),
    };
    let customer = job.customer.as_ref().map(|customer| format!("for {customer}"));
    match Vec::from_iter(pieces.into_iter().chain(customer)).join(" ") {
        facts if facts.is_empty() => job.name.clone(),
        facts => format!("{} ({facts})", job.name),
    }
}

/// `Ann, Fixture 7`.
pub fn resource_list(shop: &Shop, resources: &[ResourceId]) -> String {
    Vec::from_iter(resources.iter().map(|&id| shop[id].name.as_str())).join(", ")
}

/// The least and the greatest.
pub fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// With a little room at both ends.
pub fn padded_extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let [least, most] = extent(values);
    let room = (most - least) / 25.0;
    if least > most { [0.0, 1.0] } else { [least - room, most + room] }
}

/// How far `value` lies above `bound`, as a share of the bound; none where that means nothing.
pub fn gap(value: f64, bound: f64) -> Option<String> {
    if value <= bound {
        return Some("0%".into());
    }
    (bound > 0.0).then(|| format!("{}%", significant(100.0 * (value - bound) / bound, 3)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_their_noise_and_keep_their_whole_part() {
        let shown = [0.1 + 0.2, 1200.0, -5.8, 12_345_678_901.0, 3e-7, -0.0].map(number);
        assert_eq!(shown, ["0.3", "1200", "-5.8", "12345678901", "3.00e-7", "0"]);
    }

    #[test]
    fn counts_and_durations_change_unit_where_they_round_up() {
        assert_eq!([950.0, 12_345.0, 999_999.0].map(count), ["950", "12.3k", "1M"]);
        let shown = [4.24, 59.97, 7_800.0, 273_600.0].map(duration);
        assert_eq!(shown, ["4.2s", "1m00s", "2h10m", "3d04h"]);
    }

    #[test]
    fn a_round_duration_drops_only_what_is_zero() {
        let shown = [0.5, 10.0, 600.0, 5_400.0, 36_000.0, 86_400.0].map(round_duration);
        assert_eq!(shown, ["0.5s", "10s", "10m", "1h30m", "10h", "1d"]);
    }

    #[test]
    fn an_exact_length_keeps_every_unit_between_its_first_and_last() {
        let clock =
            Clock { start: Some(Default::default()), ticks_per_unit: 2, ..Clock::default() };
        let shown = [0, 1, 90, 2_880, 2_890, 3_000].map(|ticks| exact_length(&clock, ticks));
        assert_eq!(shown, ["0", "30s", "45m", "1d", "1d00h05m", "1d01h"]);
    }

    #[test]
    fn a_far_moment_has_its_year() {
        let clock = Clock { start: Some(jiff::civil::date(2027, 1, 4).into()), ..Clock::default() };
        let shown = [10, 375].map(|days| moment(&clock, days * 1_440));
        assert_eq!(shown, ["Thu 14 Jan 00:00", "Fri 14 Jan 2028 00:00"]);
    }

    #[test]
    fn a_due_date_at_midnight_is_the_day_that_ends_then() {
        let start = Some(jiff::civil::date(2027, 1, 4).at(6, 0, 0, 0));
        let clock = Clock { start, ..Clock::default() };
        assert_eq!(
            [18 * 60, 18 * 60 + 1].map(|at| due(&clock, at)),
            ["Mon 4 Jan", "Tue 5 Jan 00:01"]
        );
        assert_eq!(due(&Clock::default(), 1_440), "1440");
    }

    #[test]
    fn money_has_its_thousands_set_apart() {
        let shown = [999.0, 999.999, -123_456.5, 1_234_567.0, -0.001].map(money);
        assert_eq!(shown, ["999", "1,000", "-123,456.50", "1,234,567", "0"]);
    }

    #[test]
    fn a_bound_of_zero_gives_a_gap_only_when_it_is_met() {
        assert_eq!(gap(198.0, 175.0).unwrap(), "13.1%");
        assert_eq!(gap(0.0, 0.0).unwrap(), "0%");
        assert_eq!(gap(5.0, 0.0), None);
    }
}

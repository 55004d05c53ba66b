//! A shop file's durations, times and calendars, as ticks.

use jiff::civil::DateTime;

use crate::error::{Error, Result};
use crate::formats::document::{Node, Value, items};
use crate::formats::number::{Fraction, TickScale, exact, nearest_float, too_fine};
use crate::formats::shifts::parse_shift;
use crate::formats::times::{Date, in_units, parse_duration, parse_unit};
use crate::shop::{Calendar, Clock, Span, Ticks, Unit};

pub struct TimeReader<'a> {
    pub clock: Clock,
    grid: &'a mut TickScale,
}

impl<'a> TimeReader<'a> {
    pub fn new(start: Option<&Node>, unit: Option<&Node>, grid: &'a mut TickScale) -> Result<Self> {
        let start = start.map(|node| match &node.value {
            Value::Text(text) => Date::parse(text).map_err(|error| node.locate(error)),
            _ => Err(node.expected("a date", "\"2027-01-04 06:00\"")),
        });
        let unit = unit.map(|node| {
            let word = node.text()?;
            let unknown = Error::input(format!("unknown unit `{word:.40}`"));
            parse_unit(word)
                .ok_or_else(|| node.locate(unknown.suggest(word, Unit::ALL.map(Unit::name))))
        });
        let (start, unit) =
            (start.transpose()?.map(|date| date.at), unit.transpose()?.unwrap_or_default());
        Ok(Self { clock: Clock { unit, ticks_per_unit: grid.per_unit(), start }, grid })
    }

    pub fn duration(&mut self, node: &Node) -> Result<Ticks> {
        let expected = || node.expected("a duration", "90 or \"1h30m\"");
        match &node.value {
            Value::Number(..0.0) => {
                Err(node.refuse("a duration cannot be negative", "use 0 or more"))
            }
            Value::Number(_) => self.number(node),
            Value::Text(text) => {
                self.worded(node, parse_duration(text, self.clock.unit).ok_or_else(expected)?)
            }
            _ => Err(expected()),
        }
    }

    pub fn time(&mut self, node: &Node) -> Result<Ticks> {
        self.time_or_day(node, 0)
    }

    /// A date without a time means the midnight that ends that day.
    pub fn due(&mut self, node: &Node) -> Result<Ticks> {
        self.time_or_day(node, 1)
    }

    pub fn calendar(&mut self, [shifts, extra, down]: [Option<&Node>; 3]) -> Result<Calendar> {
        let (mut weekly, mut week, unit) = (Vec::new(), 0, self.clock.unit);
        for node in items(shifts)? {
            let spans = parse_shift(node.text()?, self.start(node, "a shift")?);
            for span in spans.map_err(|error| node.locate(error))? {
                let [start, end] = span.map(|edge| self.ticks(node, in_units(edge, unit)));
                weekly.push(Span::new(start?, end?));
            }
            week = self.ticks(node, self.days(7))?;
        }
        let [extra, down] = [extra, down].map(|list| -> Result<Vec<Span>> {
            items(list)?.iter().map(|node| self.span(node)).collect()
        });
        Ok(Calendar::new(weekly, week, extra?, down?))
    }

    fn span(&mut self, node: &Node) -> Result<Span> {
        let Ok([start, end]) = node.list() else {
            return Err(node.expected("a pair of start and end", "down = [[600, 960]]"));
        };
        let span = Span::new(self.time(start)?, self.time(end)?);
        if span.length() <= 0
            && self.grid.is_fine_enough()
            && (span.length() < 0 || is_whole_day(end))
        {
            let remedy =
                "give the start first; a date without a time is the midnight that begins it";
            return Err(node.refuse("this interval does not end after it starts", remedy));
        }
        Ok(span)
    }

    fn time_or_day(&mut self, node: &Node, days_into_date: i128) -> Result<Ticks> {
        let text = match &node.value {
            Value::Number(_) => return self.number(node),
            Value::Text(text) => text,
            _ => return Err(node.expected("a time", "480 or \"2027-01-04 06:00\"")),
        };
        if let Some(elapsed) = parse_duration(text, self.clock.unit) {
            return self.worded(node, elapsed);
        }
        let date = Date::parse(text).map_err(|error| node.locate(error))?;
        let time = date.since(self.start(node, "a date")?, self.clock.unit);
        self.worded(node, time + self.days(if date.has_time { 0 } else { days_into_date }))
    }

    fn start(&self, node: &Node, what: &str) -> Result<DateTime> {
        self.clock.start.ok_or_else(|| {
            let remedy = "say when time 0 is, at the top of the file: start = \"2027-01-04 06:00\"";
            node.refuse(format!("{what} needs the shop's `start`"), remedy)
        })
    }

    fn days(&self, count: i128) -> Fraction {
        Fraction::new(count * i128::from(Unit::Day.seconds()), self.clock.unit.seconds().into())
    }

    fn number(&mut self, node: &Node) -> Result<Ticks> {
        self.ticks(node, exact(node.number()?).map_err(|error| node.locate(error))?)
    }

    /// A value given in words must survive being written as a plain number.
    fn worded(&mut self, node: &Node, value: Fraction) -> Result<Ticks> {
        if exact(nearest_float(value)).map_err(|error| node.locate(error))? != value {
            return Err(node.locate(too_fine().help("round it, or give the shop a smaller `unit`")));
        }
        self.ticks(node, value)
    }

    fn ticks(&mut self, node: &Node, value: Fraction) -> Result<Ticks> {
        self.grid.ticks(value).map_err(|error| node.locate(error))
    }
}

/// Whoever writes one bare date twice means that day, not an empty interval.
fn is_whole_day(node: &Node) -> bool {
    matches!(&node.value, Value::Text(text) if Date::parse(text).is_ok_and(|date| !date.has_time))
}

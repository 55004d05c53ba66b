//! What tables can leave open, and the user's answers.

use std::collections::BTreeMap;

use crate::error::{AnswerOption, Error, Result};
use crate::formats::quoted;
use crate::text::fold;

/// A doubt with a fixed set of answers.
pub struct TableQuestion {
    pub key: &'static str,
    /// Whether it is asked for each of several names, as in `status."On hold" = "skip"`.
    pub is_by_name: bool,
    /// Each answer, and what it means.
    pub options: AnswerOptions,
    /// Whether an answer may be any text, of which the options are examples.
    takes_text: bool,
}

type AnswerOptions = &'static [(&'static str, &'static str)];

impl TableQuestion {
    pub const COLUMN: Self =
        Self::by_name("column", &[("ignore", "it has no bearing on the plan")]);
    pub const TABLE: Self = Self::by_name(
        "table",
        &[
            ("ignore", "it has no bearing on the plan"),
            ("down", "it lists time that is lost"),
            ("overtime", "it lists time that is added"),
        ],
    );
    pub const STATUS: Self =
        Self::by_name("status", &[("plan", "plan this work"), ("skip", "leave this work out")]);
    pub const HIDDEN: Self = Self::once(
        "hidden",
        &[("read", "hidden rows and sheets count"), ("skip", "only what is visible counts")],
    );
    pub const SAME_NUMBER: Self = Self::once(
        "same_number",
        &[
            ("steps", "all are done, in the order of their rows"),
            ("alternatives", "only one of them is done"),
        ],
    );
    pub const STEP_ORDER: Self = Self::once(
        "step_order",
        &[
            ("outline", "1.2 comes before 1.10, and A20 before B10"),
            ("value", "1.10 comes before 1.2, and B10 before A20"),
            ("rows", "the rows are in the order of the work"),
        ],
    );
    pub const DURATIONS: Self = Self::once(
        "durations",
        &[("piece", "they are for one piece"), ("total", "they are for the whole quantity")],
    );
    pub const LOT_SIZE: Self = Self::once(
        "lot_size",
        &[
            ("base", "the duration is for that many pieces, and for fewer in proportion"),
            ("batch", "each lot that is begun takes the whole duration"),
            ("ignore", "the duration is for one piece"),
        ],
    );
    pub const DUE: Self =
        Self::once("due", &[("latest", "a job is due at the latest of its dates")]);
    pub const SETUP: Self = Self::once(
        "setup",
        &[("included", "the total includes the setup"), ("extra", "the setup is added to it")],
    );
    pub const CAPACITY: Self = Self::once(
        "capacity",
        &[
            ("machines", "it counts machines that work side by side"),
            ("pieces", "it counts the pieces that are made in one cycle"),
            ("ignore", "it has no bearing on the plan"),
        ],
    );
    pub const PRIORITY: Self = Self::once(
        "priority",
        &[
            ("lowest", "the lowest number is the most urgent"),
            ("highest", "the highest number is the most urgent"),
            ("ignore", "all jobs are equally urgent"),
        ],
    );
    pub const MIDNIGHT: Self = Self::once(
        "midnight",
        &[("day", "the period includes that day"), ("time", "it ends as that day begins")],
    );
    pub const CALENDAR: Self = Self {
        takes_text: true,
        ..Self::by_name(
            "calendar",
            &[
                ("Mon-Fri 08:00-16:00", "one shift on weekdays; any shifts can be written here"),
                ("Mon-Fri 06:00-22:00", "two shifts on weekdays"),
                ("24/7", "round the clock"),
            ],
        )
    };
    pub const DAYS: Self = Self {
        takes_text: true,
        ..Self::once(
            "days",
            &[
                ("Mon-Fri", "weekdays"),
                ("Mon-Sat", "all days but Sunday"),
                ("Mon-Sun", "every day"),
            ],
        )
    };
    pub const LEAD_DAYS: Self = Self::once(
        "lead_days",
        &[("calendar", "every day counts"), ("working", "only Monday to Friday count")],
    );
    pub const LOAD: Self = Self::once(
        "load",
        &[("pieces", "a load's capacity counts pieces"), ("jobs", "it counts jobs")],
    );
    pub const REMAINING: Self = Self::once(
        "remaining",
        &[
            ("pieces", "it counts pieces"),
            ("hours", "it is in hours"),
            ("minutes", "it is in minutes"),
        ],
    );

    pub const ALL: [Self; 18] = [
        Self::COLUMN,
        Self::TABLE,
        Self::STATUS,
        Self::HIDDEN,
        Self::SAME_NUMBER,
        Self::STEP_ORDER,
        Self::DURATIONS,
        Self::LOT_SIZE,
        Self::DUE,
        Self::SETUP,
        Self::CAPACITY,
        Self::PRIORITY,
        Self::MIDNIGHT,
        Self::CALENDAR,
        Self::DAYS,
        Self::LEAD_DAYS,
        Self::LOAD,
        Self::REMAINING,
    ];

    const fn once(key: &'static str, options: AnswerOptions) -> Self {
        Self { key, is_by_name: false, options, takes_text: false }
    }

    const fn by_name(key: &'static str, options: AnswerOptions) -> Self {
        Self { key, is_by_name: true, options, takes_text: false }
    }

    /// Adds the answers to `error`. `name` is empty unless the question is asked by name.
    pub fn ask(&self, name: &str, error: Error) -> Error {
        self.offer(self.options, name, error)
    }

    /// The same with only the first answer, which is to ignore it.
    pub fn ask_to_ignore(&self, name: &str, error: Error) -> Error {
        self.offer(&self.options[..1], name, error)
    }

    fn offer(&self, options: AnswerOptions, name: &str, error: Error) -> Error {
        let name = if self.is_by_name { format!(".{}", quoted(name)) } else { String::new() };
        error.with_choices(options.iter().map(|(answer, meaning)| AnswerOption {
            meaning: (*meaning).into(),
            line: format!("{}{name} = \"{answer}\"", self.key),
        }))
    }
}

#[derive(Clone, Debug, Default)]
pub struct TableAnswers(BTreeMap<(&'static str, String), String>);

impl TableAnswers {
    pub fn get(&self, question: &TableQuestion, name: &str) -> Option<&str> {
        self.0.get(&(question.key, fold(name))).map(String::as_str)
    }

    /// The answer, or else the question as an error.
    pub fn need(&self, question: &TableQuestion, doubt: impl FnOnce() -> Error) -> Result<&str> {
        self.get(question, "").ok_or_else(|| question.ask("", doubt()))
    }

    pub fn set(&mut self, question: &TableQuestion, name: &str, answer: &str) -> Result<()> {
        let known = || question.options.iter().map(|&(known, _)| known);
        let option = known().find(|known| known.eq_ignore_ascii_case(answer));
        let answer = option.or(question.takes_text.then_some(answer)).ok_or_else(|| {
            let cause = format!("`{answer:.40}` is not an answer for `{}`", question.key);
            Error::input(cause).suggest(answer, known())
        })?;
        self.0.insert((question.key, fold(name)), answer.into());
        Ok(())
    }

    /// Adds those of `other` that it lacks.
    pub fn fill_from(&mut self, mut other: Self) {
        other.0.append(&mut self.0);
        *self = other;
    }

    /// Each answer in words.
    pub fn described(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|((key, name), answer)| match name.as_str() {
            "" => format!("{key} = {answer}"),
            _ => format!("{key} `{name}` = {answer}"),
        })
    }
}

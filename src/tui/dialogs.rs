//! What lies over a screen of a run and takes its keys.

use super::background::{DashboardRequest, NewRunMenu, NewRunMenuItem};
use super::frame::{INPUT_KEYS, KeyHint};
use super::terminal::KeyPress;
use super::widgets::{Canvas, ListCursor, Pager, titled_table, wrapped};
use crate::pipeline::{Limits, RunCommand, RunProgress};
use crate::report::{Table, TextStyle, clipped};
use crate::run::inbox::InboxCommand;
use crate::run::running_phase;

pub enum Dialog {
    Help,
    /// How the input was read.
    Input(Pager),
    Question(ConfirmDialog),
    Start(NewRunDialog),
}

impl Dialog {
    pub fn hints(&self) -> Vec<KeyHint> {
        match self {
            Self::Help => vec![("1-5", "another screen's help"), ("esc", "close")],
            Self::Input(_) => INPUT_KEYS.into(),
            Self::Question(_) => vec![("y", "yes"), ("esc", "no")],
            Self::Start(_) => {
                vec![("enter", "start"), ("↑↓", "choose"), ("←→", "list"), ("esc", "cancel")]
            }
        }
    }
}

/// Asks before a command that cannot be taken back.
pub struct ConfirmDialog {
    title: String,
    consequence: &'static str,
    pub asks: InboxCommand,
}

impl ConfirmDialog {
    pub fn stop() -> Self {
        let consequence = "It saves its best schedule and a checkpoint, and can be resumed.";
        Self { title: "Stop the run?".into(), consequence, asks: InboxCommand::Stop }
    }

    pub fn skip(progress: &RunProgress) -> Self {
        let name = running_phase(progress).map(|row| clipped(&progress.phases[row].name, 24));
        Self {
            title: format!(
                "End {} now?",
                name.map_or("the phase".into(), |name| format!("`{name}`"))
            ),
            consequence: "The next phase takes over its solutions. After the last, the run ends.",
            asks: RunCommand::Skip.into(),
        }
    }

    pub fn render(&self, canvas: &mut Canvas) {
        const WIDTH: usize = 44;
        let lines = wrapped(self.consequence, WIDTH, 3);
        let mut inside = canvas.dialog(&self.title, WIDTH, lines.len() + 2);
        lines.into_iter().for_each(|line| inside.line(line));
        inside.skip(1);
        inside.note("y for yes, any other key for no");
    }
}

const TITLES: [&str; 3] = ["Shop", "Config", "Time"];
const WIDTHS: [usize; 3] = [30, 24, 13];
/// The first is no time, and so leaves the config's limits.
const TIMES: [&str; 8] = ["as config", "10s", "1m", "10m", "1h", "8h", "24h", "forever"];

/// Starts a run from a shop, a config and a time.
pub struct NewRunDialog {
    lists: [Vec<NewRunMenuItem>; 3],
    cursors: [ListCursor; 3],
    focus: usize,
    pub is_starting: bool,
}

impl NewRunDialog {
    pub fn new(NewRunMenu { shops, configs }: NewRunMenu) -> Self {
        let times =
            TIMES.map(|time| NewRunMenuItem { name: time.into(), about: String::new() }).into();
        let lists = [shops, configs, times];
        Self { lists, cursors: Default::default(), focus: 0, is_starting: false }
    }

    pub fn handle(&mut self, key: KeyPress) -> Option<DashboardRequest> {
        if let KeyPress::Click(position) = key {
            self.focus = self.cursors.iter().position(|cursor| cursor.covers(position))?;
        }
        match key {
            _ if self.is_starting => {}
            KeyPress::Left | KeyPress::BackTab => self.focus = (self.focus + 2) % 3,
            KeyPress::Right | KeyPress::Tab => self.focus = (self.focus + 1) % 3,
            KeyPress::Enter => {
                let [shop, config, time] = self.chosen()?.map(|choice| choice.name.clone());
                self.is_starting = true;
                let limits = Limits { time: time.parse().ok(), ..Limits::default() };
                return Some(DashboardRequest::Start { shop, config, limits });
            }
            _ => self.cursors[self.focus].handle(key, self.lists[self.focus].len()),
        }
        None
    }

    pub fn render(&mut self, canvas: &mut Canvas) {
        const FOOT: usize = 4;
        let longest = self.lists.iter().map(Vec::len).max().unwrap_or(0);
        let width = WIDTHS.iter().sum::<usize>() + 2 * Canvas::GUTTER;
        let mut inside = canvas.dialog("Start a run", width, 1 + longest + FOOT);
        if let Some([shop, config, _]) = self.chosen() {
            let mut foot = inside.bottom(FOOT);
            foot.skip(1);
            match self.is_starting {
                true => foot.note("Starting…"),
                false => foot.top(1).note(&format!("{}: {}", shop.name, shop.about)),
            }
            foot.note(&format!("{}: {}", config.name, config.about));
        }
        for (index, (list, cursor)) in self.lists.iter().zip(&mut self.cursors).enumerate() {
            let mut table = Table::default().words([TITLES[index]]);
            for (place, choice) in list.iter().enumerate() {
                table.push([match place == cursor.index {
                    true => TextStyle::Accent.of(format!("▸ {}", choice.name)),
                    false => format!("  {}", choice.name).into(),
                }]);
            }
            titled_table(&mut inside.left(WIDTHS[index]), &table, cursor, self.focus == index);
        }
    }

    fn chosen(&self) -> Option<[&NewRunMenuItem; 3]> {
        let of = |list: usize| self.lists[list].get(self.cursors[list].index);
        Some([of(0)?, of(1)?, of(2)?])
    }
}

//! Starting a run: a shop, a config and a time.

use crate::pipeline::Limits;
use crate::tui::feed::Errand;
use crate::tui::terminal::Key;
use crate::tui::widgets::{Canvas, Cursor, Table, user_text};

/// What the user can choose from, each list in the order to show.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    pub shops: Vec<Choice>,
    pub configs: Vec<Choice>,
}

#[derive(Clone, Debug)]
pub struct Choice {
    /// As the command line would take it.
    pub name: String,
    pub about: String,
}

const TITLES: [&str; 3] = ["Shop", "Config", "Time"];
const WIDTHS: [usize; 3] = [30, 24, 13];
/// The first is no time, and so leaves the config's limits.
const TIMES: [&str; 8] = ["as config", "10s", "1m", "10m", "1h", "8h", "24h", "forever"];

pub struct Start {
    lists: [Vec<Choice>; 3],
    cursors: [Cursor; 3],
    focus: usize,
    pub is_starting: bool,
}

impl Start {
    pub fn new(Catalogue { shops, configs }: Catalogue) -> Self {
        let times = TIMES.map(|time| Choice { name: time.into(), about: String::new() }).into();
        let lists = [shops, configs, times];
        Self { lists, cursors: Default::default(), focus: 0, is_starting: false }
    }

    pub fn handle(&mut self, key: Key) -> Option<Errand> {
        if let Key::Click(position) = key {
            self.focus = self.cursors.iter().position(|cursor| cursor.covers(position))?;
        }
        match key {
            _ if self.is_starting => {}
            Key::Left | Key::BackTab => self.focus = (self.focus + 2) % 3,
            Key::Right | Key::Tab => self.focus = (self.focus + 1) % 3,
            Key::Enter => {
                let [shop, config, time] = self.chosen()?.map(|choice| choice.name.clone());
                self.is_starting = true;
                let limits = Limits { time: time.parse().ok(), ..Limits::default() };
                return Some(Errand::Start { shop, config, limits });
            }
            _ => self.cursors[self.focus].handle(key, self.lists[self.focus].len()),
        }
        None
    }

    pub fn render(&mut self, canvas: &mut Canvas) {
        const FOOT: usize = 4;
        let (theme, longest) = (canvas.theme, self.lists.iter().map(Vec::len).max().unwrap_or(0));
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
            let row = |(place, choice): (usize, &Choice)| {
                let (mark, style) = if place == cursor.index {
                    ("▸", theme.accent.bold())
                } else {
                    (" ", theme.plain)
                };
                vec![user_text(&format!("{mark} {}", choice.name), style)]
            };
            let rows = list.iter().enumerate().map(row).collect();
            Table { title: TITLES[index], columns: &[], rows, has_focus: self.focus == index }
                .render(&mut inside.left(WIDTHS[index]), cursor);
        }
    }

    fn chosen(&self) -> Option<[&Choice; 3]> {
        let of = |list: usize| self.lists[list].get(self.cursors[list].index);
        Some([of(0)?, of(1)?, of(2)?])
    }
}

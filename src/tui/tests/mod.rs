//! The dashboard without a terminal: keys and updates in, frames and requests out.

mod editor;
mod fixtures;
mod gantt;
mod screens;
mod steering;
mod study;
mod terminals;
mod whatif;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use self::fixtures::*;
use super::background::{DashboardRequest, DashboardUpdate};
use super::event_loop::DashboardState;
use super::open_run::OpenRun;
use super::terminal::KeyPress;
use super::*;
use crate::report::testing::{dated_shop, huge_shop, job_shop};
use crate::run::RunSnapshot;

/// A dashboard on a terminal of some size, which draws after each key as the real one does.
struct Viewer<D = RunDashboard> {
    dashboard: D,
    frame: Buffer,
}

impl Viewer {
    fn of(snapshot: RunSnapshot) -> Self {
        Self::with(snapshot, ColourSupport::Many, false)
    }

    fn with(snapshot: RunSnapshot, colours: ColourSupport, is_ascii: bool) -> Self {
        let mut viewer =
            Self::on(RunDashboard::new(DashboardTarget::Own(folder(1)), colours, is_ascii));
        viewer.update(snapshot);
        viewer
    }

    fn update(&mut self, snapshot: RunSnapshot) {
        self.receive(DashboardUpdate::Run(Box::new(OpenRun::new(folder(1), snapshot, None))));
    }

    fn receive(&mut self, update: DashboardUpdate) -> Option<DashboardRequest> {
        let request = self.dashboard.receive(update).unwrap();
        self.draw();
        request
    }
}

impl<D: DashboardState> Viewer<D> {
    fn on(dashboard: D) -> Self {
        let mut viewer = Self { dashboard, frame: Buffer::default() };
        viewer.resize(80, 24);
        viewer
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.frame = Buffer::empty(Rect::new(0, 0, width, height));
        self.dashboard.draw(&mut self.frame);
        self
    }

    fn draw(&mut self) {
        self.resize(self.frame.area.width, self.frame.area.height);
    }

    fn key(&mut self, key: KeyPress) -> Option<DashboardRequest> {
        let request = self.dashboard.handle(key);
        self.draw();
        request
    }

    /// Arrows stand for themselves, `⏎` for enter, `⎋` for escape and `⌫` for backspace.
    fn requests(&mut self, keys: &str) -> Vec<DashboardRequest> {
        let key = |letter| match letter {
            '←' => KeyPress::Left,
            '→' => KeyPress::Right,
            '↑' => KeyPress::Up,
            '↓' => KeyPress::Down,
            '⏎' => KeyPress::Enter,
            '⎋' => KeyPress::Esc,
            '⌫' => KeyPress::Backspace,
            letter => KeyPress::Char(letter),
        };
        keys.chars().filter_map(|letter| self.key(key(letter))).collect()
    }

    #[track_caller]
    fn press(&mut self, keys: &str) -> &mut Self {
        assert_eq!(self.requests(keys), []);
        self
    }

    /// Clicks on the first place where `text` stands.
    #[track_caller]
    fn click(&mut self, text: &str) -> &mut Self {
        let screen = self.text();
        let place =
            |(y, row): (usize, &str)| Some((row[..row.find(text)?].width() as u16, y as u16));
        let place = screen.lines().enumerate().find_map(place).expect(&screen);
        assert_eq!(self.key(KeyPress::Click(place.into())), None);
        self
    }

    fn text(&self) -> String {
        let row = |cells: &[ratatui::buffer::Cell]| {
            let mut row = String::new();
            for (column, cell) in cells.iter().enumerate() {
                // The cell behind a wide character is covered by it.
                row.push_str(if row.width() > column { "" } else { cell.symbol() });
            }
            row.trim_end().to_owned()
        };
        let rows = self.frame.content.chunks(self.frame.area.width.max(1).into());
        Vec::from_iter(rows.map(row)).join("\n")
    }

    /// Compares the screen with its snapshots, on a small terminal and a large one.
    fn snapshots(&mut self, name: &str) {
        for (width, height) in [(80, 24), (160, 50)] {
            let screen = self.resize(width, height).text();
            insta::with_settings!({prepend_module_to_snapshot => false}, {
                insta::assert_snapshot!(format!("{name}_{width}x{height}"), screen);
            });
        }
    }

    #[track_caller]
    fn shows(&mut self, wanted: &str) -> &mut Self {
        assert!(self.text().contains(wanted), "no `{wanted}` in\n{}", self.text());
        self
    }

    #[track_caller]
    fn lacks(&mut self, unwanted: &str) -> &mut Self {
        assert!(!self.text().contains(unwanted), "`{unwanted}` in\n{}", self.text());
        self
    }
}

/// Calls `look` on every screen and dialog in some state or other, each with a name.
fn tour(open: impl Fn(RunSnapshot) -> Viewer, mut look: impl FnMut(&str, &mut Viewer)) {
    let stops = [
        ("overview", running(job_shop(6)), ""),
        ("overview_starting", starting(), ""),
        ("overview_finished", finished(), ""),
        ("overview_failed", failed(), ""),
        ("gantt", finished(), "2"),
        ("gantt_by_job", finished(), "2vt"),
        ("gantt_picked", finished(), "2cnnn+"),
        ("gantt_why_late", finished(), "2e"),
        ("gantt_load", finished(), "2b"),
        ("gantt_search", running(job_shop(30)), "2/j3"),
        ("staffed_overview", staffed(), ""),
        ("staffed_gantt", staffed(), "2"),
        ("staffed_by_job", staffed(), "2v"),
        ("staffed_batch", staffed(), "2/oven⏎"),
        ("staffed_setter", staffed(), "2/c⏎"),
        ("staffed_why_late", staffed(), "2e"),
        ("pareto", with_front(), "3→→"),
        ("pareto_without_a_front", running(job_shop(6)), "3"),
        ("search", running(job_shop(6)), "4"),
        ("search_editing", running(job_shop(6)), "4↓⏎"),
        ("search_troubled", troubled(), "4"),
        ("question", running(job_shop(6)), "4n"),
        ("help", running(job_shop(6)), "?"),
        ("help_gantt", running(job_shop(6)), "2?"),
    ];
    for (name, snapshot, keys) in stops {
        look(name, open(snapshot).press(keys));
    }
    let mut viewer = open(running(job_shop(6)));
    viewer.press("5").receive(listing());
    look("runs", viewer.press("a"));
    viewer.receive(catalogue());
    look("start", &mut viewer);
}

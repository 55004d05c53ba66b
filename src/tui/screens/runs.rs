//! Every run in the runs folder: compare some, open one, or start another.

use std::sync::Arc;

use super::screen::ScreenAction;
use crate::run::{HistorySample, ListedRun, RunFolder, runs_folder};
use crate::tui::background::DashboardRequest;
use crate::tui::frame::{KeyHint, ScreenHelp};
use crate::tui::panels::curves::{self, RunCurve};
use crate::tui::panels::run_list;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, CurveZoom, ListCursor};

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("↑ ↓", "choose a run"),
        ("enter", "open it"),
        ("space", "mark it, to compare curves"),
        ("a", "mark all of the same shop"),
        ("esc", "unmark all"),
        ("x", "by time or by evaluations"),
        ("+ - 0", "zoom in on the best values"),
        ("n", "start a new run"),
    ],
    marks: &[("A B", "a marked run, and its curve"), ("▸", "the run that is open")],
};

#[derive(Default)]
pub struct RunsScreen {
    /// None until the folder has been read.
    entries: Option<Vec<ListedRun>>,
    histories: Vec<(RunFolder, Arc<Vec<HistorySample>>)>,
    cursor: ListCursor,
    marked: Vec<RunFolder>,
    by_evaluations: bool,
    zoom: CurveZoom,
}

impl RunsScreen {
    /// The cursor stays on its run when others come or go.
    pub fn update(
        &mut self,
        entries: Vec<ListedRun>,
        histories: Vec<(RunFolder, Arc<Vec<HistorySample>>)>,
    ) {
        let place = |folder: &RunFolder| entries.iter().position(|entry| entry.folder == *folder);
        let chosen = self.chosen().and_then(|chosen| place(&chosen.folder));
        self.cursor.index =
            chosen.unwrap_or(self.cursor.index).min(entries.len().saturating_sub(1));
        self.marked.retain(|folder| place(folder).is_some());
        (self.entries, self.histories) = (Some(entries), histories);
    }

    /// The marked runs, else the one at the cursor.
    pub fn compared(&self) -> Vec<RunFolder> {
        let chosen = self.chosen().filter(|_| self.marked.is_empty());
        self.marked.iter().chain(chosen.map(|entry| &entry.folder)).cloned().collect()
    }

    pub fn render(&mut self, canvas: &mut Canvas, open: Option<&RunFolder>) {
        let compared = self.compared();
        let Some(entries) = &self.entries else { return canvas.note("Reading the runs…") };
        if entries.is_empty() {
            let folder = runs_folder();
            return canvas.note(&format!("`{}` holds no run. n starts one.", folder.display()));
        }
        let rows = (1 + entries.len()).min(canvas.height() * 9 / 20);
        run_list::render(&mut canvas.top(rows), entries, &self.marked, open, &mut self.cursor);
        canvas.skip(usize::from(canvas.height() > 11));
        let curve = |folder: &RunFolder| {
            let history = self.histories.iter().find(|(known, _)| known == folder);
            Some(RunCurve {
                entry: entries.iter().find(|entry| entry.folder == *folder)?,
                history: history.map_or(&[], |(_, history)| history),
            })
        };
        let curves = Vec::from_iter(compared.iter().filter_map(curve));
        curves::render(canvas, &curves, !self.marked.is_empty(), self.by_evaluations, self.zoom);
    }

    pub fn handle(&mut self, key: KeyPress) -> Option<ScreenAction> {
        match key {
            KeyPress::Char('n') => {
                return Some(ScreenAction::Request(DashboardRequest::FetchCatalogue));
            }
            KeyPress::Enter => return Some(ScreenAction::Open(self.chosen()?.folder.clone())),
            KeyPress::Char(' ') => {
                let folder = self.chosen()?.folder.clone();
                match self.marked.iter().position(|marked| *marked == folder) {
                    Some(place) => drop(self.marked.remove(place)),
                    None => self.marked.push(folder),
                }
            }
            KeyPress::Char('a') => {
                let problem = curves::problem(self.chosen()?);
                let alike = self.entries().iter().filter(|entry| curves::problem(entry) == problem);
                self.marked = alike.map(|entry| entry.folder.clone()).collect();
            }
            KeyPress::Esc => self.marked.clear(),
            KeyPress::Char('x') => self.by_evaluations ^= true,
            _ if self.zoom.handle(key) => {}
            _ => self.cursor.handle(key, self.entries().len()),
        }
        let is_too_many = self.marked.len() > curves::MOST;
        self.marked.truncate(curves::MOST);
        is_too_many
            .then(|| ScreenAction::Say(format!("At most {} runs can be compared.", curves::MOST)))
    }

    pub fn hints(&self) -> Vec<KeyHint> {
        if self.entries().is_empty() {
            return vec![("n", "new run")];
        }
        let axis = if self.by_evaluations { "by time" } else { "by evaluations" };
        vec![("enter", "open"), ("space", "compare"), ("n", "new run"), ("+-", "zoom"), ("x", axis)]
    }

    fn entries(&self) -> &[ListedRun] {
        self.entries.as_deref().unwrap_or_default()
    }

    fn chosen(&self) -> Option<&ListedRun> {
        self.entries().get(self.cursor.index)
    }
}

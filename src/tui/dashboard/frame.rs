//! What surrounds every screen: the header and the tabs above, news and the key bar below.

use ratatui::buffer::Buffer;

use super::Dashboard;
use crate::run::State;
use crate::tui::Subject;
use crate::tui::panels::{header, key_bar, notice, tabs};
use crate::tui::screens::{Hint, Tab};
use crate::tui::terminal::ascii;
use crate::tui::widgets::Canvas;

impl Dashboard {
    pub fn draw(&mut self, buffer: &mut Buffer) {
        let theme = self.theme;
        match Canvas::whole(buffer, &theme) {
            Ok(mut canvas) => self.draw_whole(&mut canvas),
            Err(mut rest) => self.draw_briefly(&mut rest),
        }
        if self.is_ascii {
            ascii::convert(buffer);
        }
    }

    fn draw_briefly(&self, canvas: &mut Canvas) {
        if let Some(run) = &self.run {
            canvas.line(header::state(&run.snapshot.status, canvas.theme));
            canvas.line(tabs::score(&run.snapshot, canvas.width(), canvas.theme));
        }
    }

    fn draw_whole(&mut self, canvas: &mut Canvas) {
        let caption = self.screen().and_then(|(screen, run)| screen.caption(run));
        let snapshot = self.run.as_ref().map(|run| &run.snapshot);
        header::render(canvas, snapshot);
        let theme = canvas.theme;
        let score = |room| snapshot.map(|run| tabs::score(run, room, theme)).unwrap_or_default();
        tabs::render(canvas, &Tab::TITLES, self.tab as usize, score);
        let (status, caption) = (snapshot.map(|run| &run.status), caption.unwrap_or_default());
        let news =
            notice::lines(status, self.notice.as_ref(), &caption, canvas.width(), canvas.theme);

        let (own, general) = self.hints();
        key_bar::render(&mut canvas.bottom(1), &own, &general);
        let mut foot = canvas.bottom(news.len());
        news.into_iter().for_each(|line| foot.line(line));

        canvas.skip(usize::from(canvas.height() >= 30));
        let body = canvas.free;
        if self.tab == Tab::Runs {
            self.runs.render(canvas, self.opened.last());
        } else if let Some((screen, run)) = self.screen() {
            screen.render(canvas, run);
        } else if let Some(folder) = self.opened.last() {
            canvas.note(&format!("Reading {}…", folder.path().display()));
        } else {
            canvas.note("No run is open. Press 5 to pick one, or to start one.");
        }
        canvas.free = body;
        self.dialog.iter_mut().for_each(|dialog| dialog.render(canvas, self.tab));
    }

    /// The keys of what has the keyboard, and those that work on every screen.
    fn hints(&mut self) -> (Vec<Hint>, Vec<Hint>) {
        if let Some(dialog) = &self.dialog {
            return (dialog.hints(), vec![]);
        }
        let mut own = match self.tab {
            Tab::Runs => self.runs.hints(),
            _ => self.screen().map(|(screen, run)| screen.hints(run)).unwrap_or_default(),
        };
        if self.is_typing() {
            return (own, vec![]);
        }
        let Some(run) = self.run.as_ref().filter(|_| self.tab != Tab::Runs) else {
            return (own, vec![("?", "help"), ("q", "quit")]);
        };
        let status = &run.snapshot.status;
        match status.state {
            State::Running => own.push(("p", "pause")),
            State::Paused if status.failure.is_some() => {
                own.splice(0..0, [("r", "reload"), ("p", "resume")]);
            }
            State::Finished | State::Unreachable => {}
            _ => own.insert(0, ("p", "resume")),
        }
        if !status.state.is_live() {
            return (own, vec![("?", "help"), ("q", "quit")]);
        }
        let is_own = matches!(&self.subject, Subject::Own(folder) if *folder == run.folder);
        own.push(if is_own { ("ctrl-c", "stop") } else { ("s", "stop") });
        (own, vec![("?", "help"), ("q", "leave running")])
    }
}

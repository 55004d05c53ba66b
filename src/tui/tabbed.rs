//! The dashboard of a what-if, a study or the editor: the frame, the tabs and the help around their screens.

use ratatui::buffer::Buffer;
use ratatui::text::Line;

use super::background::DashboardRequest;
use super::event_loop::DashboardState;
use super::frame::{self, KeyHint, ScreenFrame, ScreenHelp};
use super::panels::notice::{self, Notice};
use super::terminal::{DashboardExit, KeyPress, to_ascii};
use super::theme::{ColourSupport, Theme};
use super::widgets::{Canvas, Pager};
use crate::error::Result;

/// Something to browse, on screens that are numbered from 0.
pub trait TabbedScreens {
    /// Each screen's title and help.
    const SCREENS: &[(&str, &ScreenHelp)];
    /// The help for the keys that it takes on every screen.
    const KEYS: &[KeyHint];

    fn header(&self, canvas: &mut Canvas);

    /// What stands beside the tabs, in at most `room` columns.
    fn score(&self, room: usize, theme: &Theme) -> Line<'static>;

    fn render(&mut self, screen: usize, canvas: &mut Canvas);

    fn handle(&mut self, screen: usize, key: KeyPress) -> Option<TabAction>;

    /// The keys that do something now, the most useful first.
    fn hints(&self, screen: usize) -> Vec<KeyHint>;

    /// The line above the key bar.
    fn caption(&self) -> String;

    /// What stands in the caption's place.
    fn notice(&self) -> Option<&Notice> {
        None
    }

    /// Called when the user wants to leave. It may ask a question instead.
    fn may_leave(&mut self) -> bool {
        true
    }

    /// How its input was read.
    fn account(&self) -> &[[String; 2]] {
        &[]
    }

    /// Whether it takes every key as text.
    fn is_typing(&self) -> bool {
        false
    }

    /// Takes in what has happened meanwhile, and tells whether anything has. It must not wait.
    fn refresh(&mut self) -> Result<bool> {
        Ok(false)
    }
}

/// What a key asks for beyond its screen.
pub enum TabAction {
    Go(usize),
    Say(String),
    Leave,
}

pub struct TabbedDashboard<C> {
    pub content: C,
    screen: usize,
    shows_help: bool,
    /// While the account of the input is shown.
    input: Option<Pager>,
    notice: Option<Notice>,
    theme: Theme,
    is_ascii: bool,
}

impl<C: TabbedScreens> TabbedDashboard<C> {
    pub fn new(content: C, colours: ColourSupport, is_ascii: bool) -> Self {
        let theme = Theme::new(colours);
        Self { content, screen: 0, shows_help: false, input: None, notice: None, theme, is_ascii }
    }

    fn pass_on(&mut self, key: KeyPress) -> Option<DashboardRequest> {
        match self.content.handle(self.screen, key)? {
            TabAction::Go(screen) => self.screen = screen,
            TabAction::Say(text) => self.notice = Some(Notice::Remark(text)),
            TabAction::Leave => return Some(DashboardRequest::Leave(DashboardExit::Left)),
        }
        None
    }

    fn leave(&mut self, exit: DashboardExit) -> Option<DashboardRequest> {
        (self.shows_help, self.input) = (false, None);
        self.content.may_leave().then_some(DashboardRequest::Leave(exit))
    }

    fn draw_whole(&mut self, canvas: &mut Canvas) {
        let theme = canvas.theme;
        self.content.header(canvas);
        let has_account = !self.content.account().is_empty();
        let general = has_account
            .then_some(frame::INPUT_KEY)
            .into_iter()
            .chain([("?", "help"), ("q", "quit")]);
        let keys = match self.shows_help {
            _ if self.input.is_some() => [frame::INPUT_KEYS.into(), vec![]],
            true => [vec![("tab", "another screen's help"), ("esc", "close")], vec![]],
            false if self.content.is_typing() => [self.content.hints(self.screen), vec![]],
            false => [self.content.hints(self.screen), general.collect()],
        };
        let (caption, notice) =
            (self.content.caption(), self.notice.as_ref().or(self.content.notice()));
        let notices = notice::lines(None, notice, &caption, canvas.width(), theme);
        ScreenFrame { titles: &Self::titles(), current: self.screen, notices, keys }
            .render(canvas, |room| self.content.score(room, theme));

        if let Some(pager) = &mut self.input {
            return frame::render_input(canvas, self.content.account(), pager);
        }
        let body = canvas.free;
        self.content.render(self.screen, canvas);
        canvas.free = body;
        if self.shows_help {
            let (title, own) = C::SCREENS[self.screen];
            frame::render_help(canvas, title, own, C::SCREENS.len(), C::KEYS);
        }
    }

    fn titles() -> Vec<&'static str> {
        C::SCREENS.iter().map(|&(title, _)| title).collect()
    }
}

impl<C: TabbedScreens> DashboardState for TabbedDashboard<C> {
    fn draw(&mut self, buffer: &mut Buffer) {
        let theme = self.theme;
        match Canvas::whole(buffer, &theme) {
            Ok(mut canvas) => self.draw_whole(&mut canvas),
            Err(mut rest) => self.content.header(&mut rest),
        }
        if self.is_ascii {
            to_ascii(buffer);
        }
    }

    fn handle(&mut self, key: KeyPress) -> Option<DashboardRequest> {
        let is_typing = self.content.is_typing();
        let key = if is_typing { key } else { key.outside_text() };
        self.notice = None;
        match (key, frame::chosen_tab(key, &Self::titles(), self.screen), &mut self.input) {
            (KeyPress::Interrupt, ..) => return self.leave(DashboardExit::Interrupted),
            _ if is_typing => return self.pass_on(key),
            (_, Some(screen), _) => (self.screen, self.input) = (screen, None),
            (.., Some(_)) if frame::closes_input(key) => self.input = None,
            (.., Some(pager)) => pager.handle(key),
            _ if self.shows_help => self.shows_help = false,
            (KeyPress::Char('q' | 'Q'), ..) => return self.leave(DashboardExit::Left),
            (KeyPress::Char('?'), ..) => self.shows_help = true,
            (KeyPress::Char('i'), ..) if !self.content.account().is_empty() => {
                self.input = Some(Pager::default())
            }
            _ => return self.pass_on(key),
        }
        None
    }

    fn refresh(&mut self) -> Result<bool> {
        self.content.refresh()
    }
}

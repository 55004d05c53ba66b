//! What surrounds a [`Content`], and the keys that it never sees.

use ratatui::buffer::Buffer;

use super::{Content, Reply};
use crate::tui::dialogs::help;
use crate::tui::panels::notice::{self, Notice};
use crate::tui::panels::{key_bar, tabs};
use crate::tui::screens::Hint;
use crate::tui::terminal::{Key, ascii};
use crate::tui::theme::Theme;
use crate::tui::widgets::Canvas;
use crate::tui::{Colours, Exit};

pub struct Browser<C> {
    pub content: C,
    screen: usize,
    shows_help: bool,
    notice: Option<Notice>,
    theme: Theme,
    is_ascii: bool,
}

impl<C: Content> Browser<C> {
    pub fn new(content: C, colours: Colours, is_ascii: bool) -> Self {
        let theme = Theme::new(colours);
        Self { content, screen: 0, shows_help: false, notice: None, theme, is_ascii }
    }

    pub fn handle(&mut self, key: Key) -> Option<Exit> {
        let is_typing = self.content.is_typing();
        let key = if is_typing { key } else { key.outside_text() };
        self.notice = None;
        match (key, tabs::chosen(key, &Self::titles(), self.screen)) {
            (Key::Interrupt, _) => return Some(Exit::Interrupted),
            _ if is_typing => self.pass_on(key),
            (_, Some(screen)) => self.screen = screen,
            _ if self.shows_help => self.shows_help = false,
            (Key::Char('q' | 'Q'), _) => return Some(Exit::Left),
            (Key::Char('?'), _) => self.shows_help = true,
            _ => self.pass_on(key),
        }
        None
    }

    fn pass_on(&mut self, key: Key) {
        match self.content.handle(self.screen, key) {
            Some(Reply::Go(screen)) => self.screen = screen,
            Some(Reply::Say(text)) => self.notice = Some(Notice::Remark(text)),
            None => {}
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer) {
        let theme = self.theme;
        match Canvas::whole(buffer, &theme) {
            Ok(mut canvas) => self.draw_whole(&mut canvas),
            Err(mut rest) => self.content.header(&mut rest),
        }
        if self.is_ascii {
            ascii::convert(buffer);
        }
    }

    fn draw_whole(&mut self, canvas: &mut Canvas) {
        let theme = canvas.theme;
        self.content.header(canvas);
        tabs::render(canvas, &Self::titles(), self.screen, |room| self.content.score(room, theme));
        let (own, general): (_, &[Hint]) = match self.shows_help {
            true => (vec![("tab", "another screen's help"), ("esc", "close")], &[]),
            false if self.content.is_typing() => (self.content.hints(self.screen), &[]),
            false => (self.content.hints(self.screen), &[("?", "help"), ("q", "quit")]),
        };
        key_bar::render(&mut canvas.bottom(1), &own, general);
        let caption = self.content.caption();
        let news = notice::lines(None, self.notice.as_ref(), &caption, canvas.width(), theme);
        let mut foot = canvas.bottom(news.len());
        news.into_iter().for_each(|line| foot.line(line));

        canvas.skip(usize::from(canvas.height() >= 30));
        let body = canvas.free;
        self.content.render(self.screen, canvas);
        canvas.free = body;
        if self.shows_help {
            let (title, own) = C::SCREENS[self.screen];
            help::render(canvas, title, own, C::SCREENS.len(), C::KEYS);
        }
    }

    fn titles() -> Vec<&'static str> {
        C::SCREENS.iter().map(|&(title, _)| title).collect()
    }
}

//! The dashboard's state, and what news does to it. [`input`] takes keys, and [`frame`] draws.

mod frame;
mod input;

use super::dialogs::{Dialog, Start};
use super::feed::{Errand, News};
use super::panels::notice::Notice;
use super::screens::{RunScreens, Runs, Screen, Tab};
use super::theme::Theme;
use super::watched::Watched;
use super::{Colours, Subject};
use crate::error::Result;
use crate::run::Folder;

pub struct Dashboard {
    subject: Subject,
    theme: Theme,
    is_ascii: bool,
    /// Every run that has been asked for. The last is open, or is being read.
    pub opened: Vec<Folder>,
    run: Option<Watched>,
    tab: Tab,
    screens: RunScreens,
    runs: Runs,
    dialog: Option<Dialog>,
    notice: Option<Notice>,
}

impl Dashboard {
    pub fn new(subject: Subject, colours: Colours, is_ascii: bool) -> Self {
        Self {
            theme: Theme::new(colours),
            is_ascii,
            opened: Vec::from_iter(subject.folder().cloned()),
            run: None,
            tab: if subject == Subject::AllRuns { Tab::Runs } else { Tab::Overview },
            screens: RunScreens::default(),
            runs: Runs::default(),
            dialog: None,
            notice: None,
            subject,
        }
    }

    /// Fails if the run that the dashboard was opened for can be read no longer.
    pub fn receive(&mut self, news: News) -> Result<Option<Errand>> {
        match news {
            // A run that was open before may still have a word under way.
            News::Run(run) if self.opened.last() != Some(&run.folder) => {}
            News::Unreadable(folder, _) if self.opened.last() != Some(&folder) => {}
            News::Run(run) => self.run = Some(*run),
            News::Unreadable(folder, error) if self.subject.folder() == Some(&folder) => {
                return Err(error);
            }
            News::Unreadable(_, error) => {
                (self.run, self.tab, self.notice) = (None, Tab::Runs, Some(Notice::Refused(error)));
                self.opened.pop();
                return Ok(self.opened.last().cloned().map(|folder| self.switch_to(folder)));
            }
            News::Runs(entries, histories) => self.runs.update(entries, histories),
            News::Answer(answer) => {
                self.screens.search.answered(answer.is_ok());
                self.notice = Some(answer.map_or_else(Notice::Refused, Notice::done));
            }
            News::Catalogue(catalogue) => self.dialog = Some(Dialog::Start(Start::new(catalogue))),
            News::Started(Ok(folder)) => {
                (self.dialog, self.notice) = (None, None);
                return Ok(self.open(folder));
            }
            News::Started(Err(error)) => {
                if let Some(Dialog::Start(start)) = &mut self.dialog {
                    start.is_starting = false;
                }
                self.notice = Some(Notice::Refused(error));
            }
        }
        Ok(None)
    }

    /// The runs whose histories are wanted, if the list of runs is.
    pub fn wanted_listing(&self) -> Option<Vec<Folder>> {
        (self.tab == Tab::Runs).then(|| self.runs.compared())
    }

    fn open(&mut self, folder: Folder) -> Option<Errand> {
        self.tab = Tab::Overview;
        (self.opened.last() != Some(&folder)).then(|| self.switch_to(folder))
    }

    fn switch_to(&mut self, folder: Folder) -> Errand {
        (self.run, self.screens) = (None, RunScreens::default());
        self.opened.retain(|opened| *opened != folder);
        self.opened.push(folder.clone());
        Errand::Open(folder)
    }

    /// The screen in sight with its run, if it is one of a run and that has been read.
    fn screen(&mut self) -> Option<(&mut dyn Screen, &Watched)> {
        Some((self.screens.of(self.tab)?, self.run.as_ref()?))
    }

    fn is_typing(&mut self) -> bool {
        self.screen().is_some_and(|(screen, _)| screen.is_typing())
    }
}

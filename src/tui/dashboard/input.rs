//! Who gets a key: a dialog, else a text field, else the keys of every screen, else the screen.

use super::Dashboard;
use crate::pipeline::Command;
use crate::run::State;
use crate::run::inbox::Instruction;
use crate::tui::Exit;
use crate::tui::dialogs::{Dialog, Question};
use crate::tui::feed::Errand;
use crate::tui::panels::notice::Notice;
use crate::tui::panels::tabs;
use crate::tui::screens::{Tab, Wish};
use crate::tui::terminal::Key;

impl Dashboard {
    pub fn handle(&mut self, key: Key) -> Option<Errand> {
        if key == Key::Interrupt {
            return Some(Errand::Leave(Exit::Interrupted));
        }
        self.notice.take_if(|notice| !matches!(notice, Notice::Waiting(_)));
        let wish = match self.dialog.take() {
            Some(dialog) => self.in_dialog(dialog, key.outside_text()),
            None if self.is_typing() => self.on_screen(key),
            None => self.anywhere(key.outside_text()),
        };
        self.grant(wish?)
    }

    fn in_dialog(&mut self, dialog: Dialog, key: Key) -> Option<Wish> {
        match (dialog, key) {
            (Dialog::Help, _) => {
                // The help follows from screen to screen, and any other key closes it.
                self.tab = self.tab_for(key)?;
                self.dialog = Some(Dialog::Help);
                None
            }
            (Dialog::Question(question), Key::Char('y' | 'Y')) => Some(Wish::Send(question.asks)),
            (Dialog::Question(_), _) | (Dialog::Start(_), Key::Esc | Key::Char('q')) => None,
            (Dialog::Start(mut start), _) => {
                let errand = start.handle(key);
                self.dialog = Some(Dialog::Start(start));
                errand.map(Wish::Errand)
            }
        }
    }

    fn anywhere(&mut self, key: Key) -> Option<Wish> {
        if let Some(tab) = self.tab_for(key) {
            self.tab = tab;
            return None;
        }
        match key {
            Key::Char('q' | 'Q') => Some(Wish::Errand(Errand::Leave(Exit::Left))),
            Key::Char('?') => Some(Wish::Dialog(Dialog::Help)),
            _ if self.tab == Tab::Runs => self.runs.handle(key),
            Key::Char('p') => self.pause_or_resume(),
            Key::Char('r') => Some(Wish::Send(Command::Reload.into())),
            Key::Char('s') => Some(Wish::Ask(Question::stop())),
            _ => self.on_screen(key),
        }
    }

    fn on_screen(&mut self, key: Key) -> Option<Wish> {
        self.screen().and_then(|(screen, run)| screen.handle(key, run))
    }

    fn tab_for(&self, key: Key) -> Option<Tab> {
        tabs::chosen(key, &Tab::TITLES, self.tab as usize).map(|index| Tab::ALL[index])
    }

    fn pause_or_resume(&self) -> Option<Wish> {
        let run = self.run.as_ref()?;
        Some(match run.snapshot.status.state {
            State::Paused => Wish::Send(Command::Resume(Default::default()).into()),
            State::Stopped | State::Failed | State::Dead => {
                Wish::Errand(Errand::Revive(run.folder.clone()))
            }
            State::Running | State::Finished | State::Unreachable => {
                Wish::Send(Command::Pause.into())
            }
        })
    }

    fn grant(&mut self, wish: Wish) -> Option<Errand> {
        match wish {
            Wish::Errand(errand) => {
                if let Errand::Revive(_) = errand {
                    self.notice = Some(Notice::Waiting("resume".into()));
                }
                return Some(errand);
            }
            Wish::Open(folder) => return self.open(folder),
            Wish::Send(instruction) if self.can_steer() => return self.send(instruction),
            Wish::Ask(question) if self.can_steer() => {
                self.dialog = Some(Dialog::Question(question));
            }
            Wish::Send(_) | Wish::Ask(_) => self.screens.search.answered(false),
            Wish::Dialog(dialog) => self.dialog = Some(dialog),
            Wish::Say(text) => self.notice = Some(Notice::Remark(text)),
            Wish::Chart(point) => {
                self.screens.gantt.show(point);
                self.tab = Tab::Gantt;
            }
        }
        None
    }

    /// Says why not, if the run has no solver to take a command.
    fn can_steer(&mut self) -> bool {
        let Some(run) = &self.run else { return false };
        let state = run.snapshot.status.state;
        let remedy = match state {
            State::Running | State::Paused => return true,
            State::Finished => format!("`{} --time 1m` goes on", run.folder.command("resume")),
            State::Unreachable => "look at it from its own host".into(),
            State::Stopped | State::Failed | State::Dead => "`p` resumes it".into(),
        };
        self.notice =
            Some(Notice::Remark(format!("The run takes no commands ({state}); {remedy}.")));
        false
    }

    fn send(&mut self, instruction: Instruction) -> Option<Errand> {
        self.notice = Some(Notice::Waiting(instruction.to_string()));
        Some(Errand::Send(self.run.as_ref()?.folder.clone(), instruction))
    }
}

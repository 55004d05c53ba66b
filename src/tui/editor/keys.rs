//! What the editor's keys do.

use std::path::{Path, PathBuf};

use super::prompt::{FormPurpose, Prompt};
use super::{EditorScreens, GANTT, ORDERS};
use crate::error::{Error, Result};
use crate::report::BrokenPin;
use crate::report::figures::listed;
use crate::tui::panels::notice::Notice;
use crate::tui::screens::{RunScreen, ScreenAction};
use crate::tui::tabbed::TabAction;
use crate::tui::terminal::KeyPress;
use crate::whatif::PeriodKind;

impl EditorScreens {
    pub(super) fn press(&mut self, screen: usize, key: KeyPress) -> Result<Option<TabAction>> {
        if self.prompt.is_some() {
            return self.answer(key);
        }
        let is_for_chart = screen == GANTT && (self.gantt.is_typing() || !self.gantt.shows_chart());
        let is_replanning = self.editor.search().is_some();
        match key {
            _ if is_for_chart => return Ok(self.browse(screen, key)),
            KeyPress::Char('r') if is_replanning => {
                self.editor.search().into_iter().for_each(|it| it.stop())
            }
            KeyPress::Char(
                '<' | ',' | '>' | '.' | '@' | 'm' | 'p' | 'd' | 'o' | 'u' | 'U' | 's' | 'S',
            ) if is_replanning => {
                return Err(Error::input("the solver is at work").help("wait, or stop it with r"));
            }
            KeyPress::Char(key @ ('<' | ',' | '>' | '.' | '@' | 'm' | 'p')) if screen == GANTT => {
                self.edit_picked(key)?
            }
            KeyPress::Char(key @ ('d' | 'o')) => {
                let kind = if key == 'd' { PeriodKind::Down } else { PeriodKind::Overtime };
                self.prompt = Some(Prompt::hours(&self.editor, kind, self.gantt.picked()));
            }
            KeyPress::Char('u') => {
                let step =
                    self.editor.undo().ok_or_else(|| Error::input("there is no step to undo"))?;
                self.notice = Some(Notice::done(format!("Undone: {step}")));
            }
            KeyPress::Char('U') => {
                self.editor.redo().ok_or_else(|| Error::input("there is no step to redo"))?;
            }
            KeyPress::Char('r') => self.editor.start_replanning()?,
            KeyPress::Char('s') => self.ask_for_plan_file(),
            KeyPress::Char('S') => {
                let path = self.editor.free_path("steps", "rhai");
                self.prompt =
                    Some(Prompt::save("Save the steps", path, "a script for `whatif`: .rhai"));
            }
            _ => return Ok(self.browse(screen, key)),
        }
        Ok(None)
    }

    fn edit_picked(&mut self, key: char) -> Result<()> {
        let unpicked =
            || Error::input("no operation is picked").help("pick one with enter, or search with /");
        let id = self.gantt.picked().ok_or_else(unpicked)?;
        self.editor.check_not_started(id)?;
        match key {
            '<' | ',' => self.editor.move_earlier(id)?,
            '>' | '.' => self.editor.move_later(id)?,
            '@' => self.prompt = Some(Prompt::start(&self.editor, id)),
            'm' if self.editor.shop()[id].on.len() == 1 => {
                return Err(Error::input("its routing allows no other machine"));
            }
            'm' => self.prompt = Some(Prompt::machine(&self.editor, id)),
            _ => self.editor.toggle_pin(id)?,
        }
        Ok(())
    }

    fn browse(&mut self, screen: usize, key: KeyPress) -> Option<TabAction> {
        let (shop, timeline) = (self.editor.shop(), self.editor.timeline());
        match (screen, key) {
            (GANTT, _) => {
                if let ScreenAction::Say(text) = self.gantt.press(key, shop, timeline)? {
                    return Some(TabAction::Say(text));
                }
            }
            (ORDERS, KeyPress::Enter) => {
                let job = *self.changed_orders().get(self.orders.index)?;
                self.gantt.show_job(job, shop, timeline);
                return Some(TabAction::Go(GANTT));
            }
            (ORDERS, _) => self.orders.handle(key, self.changed_orders().len()),
            _ => self.steps.handle(key, self.editor.versions().len()),
        }
        None
    }

    /// A prompt stays open after a refusal, so that the answer can be corrected.
    fn answer(&mut self, key: KeyPress) -> Result<Option<TabAction>> {
        match (&mut self.prompt, key) {
            (_, KeyPress::Esc) => self.prompt = None,
            (Some(Prompt::Form(form)), _) => {
                if let (Some(texts), purpose) = (form.handle(key), form.purpose) {
                    self.submit(purpose, &texts)?;
                }
            }
            (Some(Prompt::Machine(id, cursor)), KeyPress::Enter) => {
                self.editor
                    .move_to_machine(*id, self.editor.shop()[*id].on[cursor.index].machine)?;
                self.prompt = None;
            }
            (Some(Prompt::Machine(id, cursor)), _) => {
                cursor.handle(key.outside_text(), self.editor.shop()[*id].on.len())
            }
            (Some(Prompt::Replace(path, _)), KeyPress::Char('y' | 'Y')) => {
                let path = path.clone();
                self.save(&path)?;
            }
            (Some(Prompt::Replace(..)), KeyPress::Char('n' | 'N')) => self.prompt = None,
            (Some(Prompt::Leave), KeyPress::Char('s')) => self.ask_for_plan_file(),
            (Some(Prompt::Leave), KeyPress::Char('d')) => {
                self.editor.discard();
                return Ok(Some(TabAction::Leave));
            }
            _ => {}
        }
        Ok(None)
    }

    fn submit(&mut self, purpose: FormPurpose, texts: &[String]) -> Result<()> {
        match purpose {
            FormPurpose::Start(id) => self.editor.move_to(id, &texts[0])?,
            FormPurpose::Hours(kind, around) => {
                self.editor.change_hours(kind, [&texts[0], &texts[1], &texts[2]], around)?
            }
            FormPurpose::Save => {
                let path = PathBuf::from(&texts[0]);
                let replaced = self.editor.replaced_by(&path)?;
                if replaced.is_empty() {
                    return self.save(&path);
                }
                let files = Vec::from_iter(replaced.iter().map(|file| file.display().to_string()));
                self.prompt = Some(Prompt::Replace(path, files.join(" and ")));
                return Ok(());
            }
        }
        self.prompt = None;
        Ok(())
    }

    fn ask_for_plan_file(&mut self) {
        let path =
            self.saved_as.clone().unwrap_or_else(|| self.editor.free_path("edited-plan", "xlsx"));
        self.prompt = Some(Prompt::save("Save the plan", path, ".xlsx, .json, .csv; .html"));
    }

    fn save(&mut self, path: &Path) -> Result<()> {
        let was_unsaved = self.editor.has_unsaved_steps();
        (self.notice, self.prompt) = (Some(Notice::done(self.editor.save(path)?)), None);
        if was_unsaved && !self.editor.has_unsaved_steps() {
            self.saved_as = Some(path.into());
        }
        Ok(())
    }

    /// Keeps the picked operation in sight, and tells of the pins that the step has released.
    pub(super) fn show_new_version(&mut self) {
        self.changes = self.editor.changes();
        self.gantt.pick(self.gantt.picked(), self.editor.shop(), self.editor.timeline());
        self.steps.index = self.editor.versions().len() - 1;
        let released =
            Vec::from_iter(self.editor.version().broken_pins.iter().map(BrokenPin::sentence));
        if !released.is_empty() && self.notice.is_none() {
            let released = Vec::from_iter(released.iter().map(String::as_str));
            self.notice = Some(Notice::Remark(listed(&released, 1)));
        }
    }
}

//! Every parameter of the pipeline, to be edited where it stands.

use std::collections::HashSet;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::pipeline::{ParameterValue, PhaseState, RunProgress};
use crate::report::padded;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, ListCursor, TextField, brief, ending, formula, shown_part};

#[derive(Default)]
pub struct ParametersPanel {
    cursor: ListCursor,
    edit: Option<ParameterEdit>,
    /// An edit that has been sent. If it is refused, the next edit of its key goes on from it.
    sent: Option<ParameterEdit>,
}

struct ParameterEdit {
    key: String,
    field: TextField,
}

/// Each with whether its phase is running. Islands may share a key, which is listed once.
pub fn all(progress: &RunProgress) -> Vec<(&ParameterValue, bool)> {
    let phases = progress.phases.iter().flat_map(|phase| {
        let of_rules = phase.rules.iter().flat_map(|rule| &rule.parameters);
        let is_running = phase.state == PhaseState::Running;
        phase.parameters.iter().chain(of_rules).map(move |parameter| (parameter, is_running))
    });
    let mut seen = HashSet::new();
    phases.filter(|(parameter, _)| seen.insert(&parameter.key)).collect()
}

impl ParametersPanel {
    pub fn is_editing(&self) -> bool {
        self.edit.is_some()
    }

    /// The one at the cursor in full, since the panel may be too narrow for that.
    pub fn caption(&self, progress: &RunProgress) -> Option<String> {
        let (ParameterValue { key, written, .. }, _) = *all(progress).get(self.cursor.index)?;
        Some(format!("{key} = {written}"))
    }

    pub fn answered(&mut self, was_done: bool) {
        self.sent.take_if(|_| was_done);
    }

    /// Gives `KEY=VALUE` when an edit is complete.
    pub fn handle(&mut self, key: KeyPress, progress: &RunProgress) -> Option<String> {
        let parameters = all(progress);
        match (key, &mut self.edit) {
            (KeyPress::Enter, Some(edit)) => {
                let assignment = format!("{}={}", edit.key, edit.field.text().trim());
                self.sent = self.edit.take();
                return Some(assignment);
            }
            (KeyPress::Esc, Some(_)) => self.edit = None,
            (_, Some(edit)) => edit.field.handle(key),
            (KeyPress::Enter, None) => {
                let (ParameterValue { key, written, .. }, _) = parameters.get(self.cursor.index)?;
                let refused = self.sent.take().filter(|sent| sent.key == *key);
                self.edit = refused.or(Some(ParameterEdit {
                    key: key.clone(),
                    field: TextField::holding(written),
                }));
            }
            (_, None) => self.cursor.handle(key, parameters.len()),
        }
        None
    }

    pub fn render(&mut self, canvas: &mut Canvas, progress: &RunProgress, has_focus: bool) {
        let (theme, parameters) = (canvas.theme, all(progress));
        if let Some(edit) = &self.edit {
            // A reload may move the parameter, or take it away.
            match parameters.iter().position(|(parameter, _)| parameter.key == edit.key) {
                Some(row) => self.cursor.index = row,
                None => self.edit = None,
            }
        }
        let (y, height) = (canvas.free.y + 1, canvas.free.height.saturating_sub(1));
        let shown = self.cursor.window(parameters.len(), Rect { y, height, ..canvas.free });
        let remark = &shown_part(&shown, parameters.len());
        canvas.rule(canvas.title("Parameters", has_focus), [], remark);

        let widest = parameters.iter().map(|(parameter, _)| parameter.key.width()).max();
        let key_width = widest.unwrap_or(0).min(canvas.width() / 2);
        let room = canvas.width().saturating_sub(key_width + 2);
        for row in shown {
            let (ParameterValue { key, written, value }, is_running) = parameters[row];
            let is_chosen = has_focus && row == self.cursor.index;
            let style = if is_running { theme.plain } else { theme.faint };
            let key = padded(&ending(key, key_width), key_width + 2);
            let mut line = Line::from(Span::styled(key, style));
            if let Some(edit) = self.edit.as_ref().filter(|_| is_chosen) {
                line.extend(edit.field.line(room, theme));
                canvas.line(line);
                continue;
            }
            let value = value.filter(|_| written.parse::<f64>().is_err());
            let value = value.map(|value| format!(" = {}", brief(value))).unwrap_or_default();
            let room = room.saturating_sub(value.len());
            let written = padded(&formula(written, room), room);
            line.extend([
                Span::styled(written, theme.plain),
                Span::styled(value, theme.warning.not_bold()),
            ]);
            if is_chosen {
                line.spans.iter_mut().for_each(|span| span.style = theme.selected);
            }
            canvas.line(line);
        }
    }
}

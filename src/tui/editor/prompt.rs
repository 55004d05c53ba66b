//! What the editor asks, under the chart.

use std::path::PathBuf;

use ratatui::text::{Line, Span};

use crate::report::figures::{length, moment, operation};
use crate::report::{Table, clipped, padded};
use crate::shop::{OperationId, Ticks};
use crate::tui::frame::KeyHint;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, ListCursor, TextField, pick_list, user_text};
use crate::whatif::{PeriodKind, PlanEditor};

pub enum Prompt {
    Form(Form),
    /// For one of the operation's machines.
    Machine(OperationId, ListCursor),
    /// Whether a save under this name may replace these files.
    Replace(PathBuf, String),
    /// Whether to leave with unsaved steps.
    Leave,
}

pub struct Form {
    pub purpose: FormPurpose,
    title: String,
    fields: Vec<FormField>,
    focus: usize,
}

#[derive(Clone, Copy)]
pub enum FormPurpose {
    Start(OperationId),
    /// Times are read as near to this one.
    Hours(PeriodKind, Ticks),
    Save,
}

struct FormField {
    label: &'static str,
    /// What stands while nothing is typed.
    default: String,
    examples: &'static str,
    typed: TextField,
}

impl Prompt {
    fn form<const N: usize>(
        purpose: FormPurpose,
        title: String,
        fields: [(&'static str, String, &'static str); N],
    ) -> Self {
        let field = |(label, default, examples)| FormField {
            label,
            default,
            examples,
            typed: TextField::default(),
        };
        Self::Form(Form { purpose, title, fields: fields.map(field).into(), focus: 0 })
    }

    pub fn start(editor: &PlanEditor, id: OperationId) -> Self {
        let (shop, start) = (editor.shop(), editor.timeline().slot(id).start);
        let examples = shop.clock.start.map_or("120, +20, -5", |_| "14:00, Tue 14:00, +2h, -30m");
        let title = format!("Move {}", operation(shop, id));
        Self::form(FormPurpose::Start(id), title, [("to", moment(&shop.clock, start), examples)])
    }

    pub fn machine(editor: &PlanEditor, id: OperationId) -> Self {
        let (own, mut cursor) = (editor.timeline().slot(id).machine, ListCursor::default());
        cursor.index = editor.shop()[id].on.iter().position(|on| on.machine != own).unwrap_or(0);
        Self::Machine(id, cursor)
    }

    /// Offers the picked operation's machine: down from its start, or on overtime after that shift.
    pub fn hours(editor: &PlanEditor, kind: PeriodKind, picked: Option<OperationId>) -> Self {
        let (shop, timeline) = (editor.shop(), editor.timeline());
        let (mut names, mut from) = (Vec::new(), shop.now);
        if let Some(id) = picked {
            let slot = timeline.slot(id);
            let machine = &shop[slot.machine];
            (names, from) = (vec![machine.name.as_str()], slot.start.max(shop.now));
            if kind == PeriodKind::Overtime && !machine.calendar.shifts().is_empty() {
                let shift_ends = machine.calendar.stretch_from(from).end;
                from = if shift_ends - from < machine.calendar.week() { shift_ends } else { from };
                // A machine's overtime is of no use without the people that its work needs.
                let people = timeline.allocation(id).resources.into_iter().map(|it| &shop[it]);
                let in_shifts =
                    people.filter(|it| it.members.iter().any(|it| !it.calendar.always_works()));
                names.extend(in_shifts.map(|it| it.name.as_str()));
            }
        }
        let (title, usual) = match kind {
            PeriodKind::Down => ("Take down", "8h"),
            PeriodKind::Overtime => ("Add overtime", "2h"),
        };
        let (usual, times, lengths) = match shop.clock.start {
            Some(_) => (usual, "14:00, Sat 06:00, 5 Jan", "90m, 3d, or until: 18:00, Fri"),
            None => ("", "120, +20", "a length: 30"),
        };
        let fields = [
            ("who", names.join(", "), "machines, work centres, people"),
            ("from", moment(&shop.clock, from), times),
            ("for", usual.into(), lengths),
        ];
        Self::form(FormPurpose::Hours(kind, from), title.into(), fields)
    }

    pub fn save(title: &str, path: PathBuf, examples: &'static str) -> Self {
        Self::form(FormPurpose::Save, title.into(), [("as", path.display().to_string(), examples)])
    }

    pub fn hints(&self) -> Vec<KeyHint> {
        match self {
            Self::Form(form) if form.focus + 1 < form.fields.len() => {
                vec![("enter", "next"), ("↑↓", "field"), ("esc", "cancel")]
            }
            Self::Form(_) => vec![("enter", "do it"), ("esc", "cancel")],
            Self::Machine(..) => {
                vec![("↑↓", "choose"), ("enter", "move it there"), ("esc", "cancel")]
            }
            Self::Replace(..) => vec![("y", "replace"), ("esc", "cancel")],
            Self::Leave => {
                vec![("s", "save"), ("d", "discard and leave"), ("esc", "go on editing")]
            }
        }
    }

    /// Takes the bottom rows.
    pub fn render(&mut self, canvas: &mut Canvas, editor: &PlanEditor) {
        let (shop, warning) = (editor.shop(), canvas.theme.warning);
        let mut ask = |title: &str, text: &str| {
            let mut foot = canvas.bottom(2);
            foot.rule(title, [], "");
            foot.line(user_text(text, warning));
        };
        match self {
            Self::Form(form) => form.render(&mut canvas.bottom(1 + form.fields.len())),
            Self::Replace(_, files) => ask("Replace?", &format!("There is already {files}.")),
            Self::Leave => ask("Leave?", "The edited plan is not saved."),
            Self::Machine(id, cursor) => {
                let mut table = Table::default().words(["machine"]).figures(["takes"]).words([""]);
                for on in &shop[*id].on {
                    let is_own = on.machine == editor.timeline().slot(*id).machine;
                    let remark = if is_own { "has it now" } else { "" };
                    table.push([&shop[on.machine].name, &length(&shop.clock, on.duration), remark]);
                }
                let (count, width) = (table.rows().len(), canvas.width());
                let title = clipped(&format!("Machine for {}", operation(shop, *id)), width / 2);
                let mut foot = canvas.bottom(2 + count.min(5));
                pick_list(&mut foot, &title, count, cursor, |rows| table.part(rows).lines(width));
            }
        }
    }
}

impl Form {
    /// The text of each field, once Enter is pressed in the last.
    pub fn handle(&mut self, key: KeyPress) -> Option<Vec<String>> {
        let count = self.fields.len();
        match key {
            KeyPress::Enter if self.focus + 1 == count => {
                return Some(self.fields.iter().map(FormField::text).collect());
            }
            KeyPress::Enter | KeyPress::Down | KeyPress::Tab => {
                self.focus = (self.focus + 1) % count
            }
            KeyPress::Up | KeyPress::BackTab => self.focus = (self.focus + count - 1) % count,
            _ => self.fields[self.focus].typed.handle(key),
        }
        None
    }

    fn render(&self, canvas: &mut Canvas) {
        let (theme, room) = (canvas.theme, canvas.width() - 38);
        canvas.rule(clipped(&self.title, canvas.width() - 4), [], "");
        for (index, field) in self.fields.iter().enumerate() {
            let style = if index == self.focus { theme.accent.bold() } else { theme.faint };
            let mut line = Line::from(Span::styled(padded(field.label, 6), style));
            match (index == self.focus, field.typed.text().is_empty()) {
                (true, true) => line.extend([
                    Span::styled(" ", theme.strong.reversed()),
                    Span::styled(clipped(&field.default, room - 1), theme.faint),
                ]),
                (true, false) => line.extend(field.typed.line(room, theme)),
                (false, _) => line.push_span(clipped(&field.text(), room)),
            }
            canvas.line_with_end(line, Span::styled(field.examples, theme.faint).into());
        }
    }
}

impl FormField {
    fn text(&self) -> String {
        let typed = self.typed.text();
        if typed.trim().is_empty() { self.default.clone() } else { typed.trim().into() }
    }
}

//! A second thought before a command that cannot be taken back.

use crate::pipeline::{Command, Progress};
use crate::report::clipped;
use crate::run::inbox::Instruction;
use crate::run::running_phase;
use crate::tui::widgets::{Canvas, wrapped};

pub struct Question {
    title: String,
    consequence: &'static str,
    pub asks: Instruction,
}

impl Question {
    pub fn stop() -> Self {
        let consequence = "It saves its best schedule and a checkpoint, and can be resumed.";
        Self { title: "Stop the run?".into(), consequence, asks: Instruction::Stop }
    }

    pub fn skip(progress: &Progress) -> Self {
        let name = running_phase(progress).map(|row| clipped(&progress.phases[row].name, 24));
        Self {
            title: format!(
                "End {} now?",
                name.map_or("the phase".into(), |name| format!("`{name}`"))
            ),
            consequence: "The next phase takes over its solutions. After the last, the run ends.",
            asks: Command::Skip.into(),
        }
    }

    pub fn render(&self, canvas: &mut Canvas) {
        const WIDTH: usize = 44;
        let lines = wrapped(self.consequence, WIDTH, 3);
        let mut inside = canvas.dialog(&self.title, WIDTH, lines.len() + 2);
        lines.into_iter().for_each(|line| inside.line(line));
        inside.skip(1);
        inside.note("y for yes, any other key for no");
    }
}

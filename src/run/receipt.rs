//! `commands.jsonl`: what became of each command, and at which iteration.

use serde::{Deserialize, Serialize};

use super::Failure;
use super::inbox::Instruction;
use super::journal::json_lines;
use crate::error::Result;
use crate::pipeline::Command;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Receipt {
    pub id: String,
    /// None if its file could not be understood.
    pub command: Option<Instruction>,
    pub iterations: u64,
    pub seconds: f64,
    #[serde(flatten)]
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Done(String),
    Refused(Failure),
}

json_lines!(Receipt);

impl Receipt {
    /// Its time is filled in when it is recorded.
    pub(super) fn new(id: String, command: Option<Instruction>, result: Result<String>) -> Self {
        let verdict = result.map_or_else(|error| Verdict::Refused((&error).into()), Verdict::Done);
        Self { id, command, iterations: 0, seconds: 0.0, verdict }
    }

    /// What was done, in a few words, or why nothing was.
    pub fn result(&self) -> Result<String> {
        match &self.verdict {
            Verdict::Done(what) => Ok(what.clone()),
            Verdict::Refused(failure) => Err(failure.refusal()),
        }
    }

    /// As a line of the log. Most answers say what they answer.
    pub(super) fn told(&self) -> String {
        let command = self.command.as_ref().map_or("a command".into(), ToString::to_string);
        let what = match self.result() {
            Ok(answer) if answer.starts_with(command.split(' ').next().unwrap_or_default()) => {
                answer
            }
            Ok(answer) => format!("{command}: {answer}"),
            Err(error) => format!("{command}: refused: {error}"),
        };
        format!("iteration {}, {what}", self.iterations)
    }

    /// Whether the pipeline has answered it, and so knows its iteration exactly.
    pub(super) fn is_the_pipeline_s(&self) -> bool {
        matches!(self.command, Some(Instruction::Steer(_)))
    }

    /// Whether the search went another way because of it.
    pub fn is_a_change(&self) -> bool {
        use Command::{Fire, Reload, Set, Skip};
        matches!(self.verdict, Verdict::Done(_))
            && matches!(self.command, Some(Instruction::Steer(Set(_) | Reload | Fire(_) | Skip)))
    }
}

//! The line editor: history, completion and inputs of several lines.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::{env, fs, mem};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::{FileHistory, History};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::help;
use crate::cli::output;
use crate::error::{Error, Result};
use crate::script::{ReplSession, is_in_name};

const MAX_HISTORY: usize = 2_000;

pub struct LineEditor {
    session: Rc<RefCell<ReplSession>>,
    config: Config,
    history: FileHistory,
    /// None once it has proved unwritable.
    file: Option<PathBuf>,
}

impl LineEditor {
    pub fn open(session: &Rc<RefCell<ReplSession>>) -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(MAX_HISTORY).map_err(unusable)?.build();
        let (mut history, file) = (FileHistory::with_config(&config), history_file());
        if let Some(file) = &file {
            // There is none before the first session.
            let _ = history.load(file);
        }
        Ok(Self { session: Rc::clone(session), config, history, file })
    }

    /// The next input, or none at the end. Ctrl-C drops what was typed.
    pub fn read(&mut self) -> Result<Option<String>> {
        loop {
            match self.edit() {
                Ok(input) => {
                    self.remember(&input);
                    return Ok(Some(input));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(unusable(error)),
            }
        }
    }

    /// An editor takes SIGINT for as long as it lives, so each input has its own.
    fn edit(&mut self) -> rustyline::Result<String> {
        let mut editor = Editor::with_history(self.config.clone(), mem::take(&mut self.history))?;
        editor.set_helper(Some(ReplCompleter(Rc::clone(&self.session))));
        let input = editor.readline("> ");
        self.history = mem::take(editor.history_mut());
        input
    }

    /// Saves at once, so that a closed terminal loses nothing.
    fn remember(&mut self, input: &str) {
        let is_new = self.history.add(input).is_ok_and(|added| added);
        let Some(file) = self.file.as_ref().filter(|_| is_new) else { return };
        let folder = file.parent().map_or(Ok(()), fs::create_dir_all).map_err(ReadlineError::from);
        if let Err(error) = folder.and_then(|()| self.history.append(file)) {
            output::note(format!("The history cannot be saved in {}: {error}", file.display()));
            self.file = None;
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("swarmshop/history"))
}

fn unusable(error: ReadlineError) -> Error {
    Error::failure(format!("cannot read from the terminal: {error}"))
}

struct ReplCompleter(Rc<RefCell<ReplSession>>);

impl Completer for ReplCompleter {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..end].trim_end_matches(is_in_name);
        let (begun, session) = (&line[before.len()..end], &mut *self.0.borrow_mut());
        if begun.is_empty() && before.rsplit('\n').next().is_none_or(|lead| lead.trim().is_empty())
        {
            return Ok((end, vec!["    ".into()]));
        }
        let mut names = match help::query(before) {
            Some(_) => help::subjects(session.reference()),
            None => session.names_after(before),
        };
        names.extend(before.is_empty().then(|| "help".into()));
        names.retain(|name| name.starts_with(begun));
        names.sort();
        names.dedup();
        Ok((before.len(), names))
    }
}

impl Validator for ReplCompleter {
    fn validate(&self, typed: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(match help::is_unfinished(&self.0.borrow(), typed.input()) {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Valid(None),
        })
    }
}

impl Hinter for ReplCompleter {
    type Hint = String;
}

impl Highlighter for ReplCompleter {}

impl Helper for ReplCompleter {}

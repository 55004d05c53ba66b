//! Commands for a run that has no solver just now.

use super::checkpoints::Search;
use super::edits::Edits;
use super::{Folder, Inputs, inbox};
use crate::error::{Error, Result};
use crate::pipeline::{Command, Recipe};

impl Folder {
    /// Checks a `set` or a `reload` for a run that is not live, and leaves it for its next solver.
    pub fn postpone(&self, command: Command) -> Result<()> {
        let inputs = Inputs::load(self, Search::of(self)?)?;
        let request = inputs.recipe.request();
        match &command {
            Command::Set(assignments) => {
                inputs.branch(&request.with(assignments)?)?;
            }
            Command::Reload => {
                let edits = Edits::new(&inputs.home, &inputs.recipe);
                Recipe::resolve(&request, &inputs.shop, &|path| edits.read(path))?;
            }
            _ => {
                let (name, state) = (self.name(), self.status()?.state);
                return Err(Error::input(format!("the run `{name}` is not live: it is {state}"))
                    .help(format!("`{}` goes on with it", self.command("resume"))));
            }
        }
        inbox::restore(self);
        inbox::send(self, command).map(drop)
    }
}

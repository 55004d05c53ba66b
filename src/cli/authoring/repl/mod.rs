//! `repl`: try the script API by hand.

mod help;
mod prompt;
mod values;

use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::rc::Rc;

use signal_hook::consts::SIGINT;

use self::prompt::LineEditor;
use crate::cli::output;
use crate::cli::reading::ShopFlags;
use crate::error::{Error, Result};
use crate::formats::read_source;
use crate::pipeline::{self, RunRequest};
use crate::script::ReplSession;
use crate::shop::Shop;
use crate::text::printable;
use crate::workbench::SAMPLE;

#[derive(clap::Args)]
pub struct ReplArgs {
    /// A shop file, or the name of a built-in shop
    #[arg(default_value = SAMPLE)]
    shop: PathBuf,
    #[command(flatten)]
    reading: ShopFlags,
    /// Take the objective and the metrics from this config; its phases do not run
    #[arg(short, long, value_name = "NAME|FILE", default_value = "default")]
    config: String,
    /// What to minimise; later expressions break ties
    #[arg(long, value_name = "EXPR[, EXPR…]", allow_hyphen_values = true)]
    objective: Option<String>,
    /// The seed of all random draws [default: a fresh one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

pub fn execute(ReplArgs { shop, reading, config, objective, seed }: ReplArgs) -> Result<ExitCode> {
    let shop = reading.open(&shop)?.shop;
    let request = RunRequest { config, objective, seed, ..RunRequest::default() };
    let (recipe, runtime) = pipeline::by_hand(&request, &shop, &read_source)?;
    let print =
        |text: &str| drop(output::print(Vec::from_iter(text.lines().map(printable)).join("\n")));
    let repl = Repl { session: Rc::new(RefCell::new(ReplSession::new(runtime, print))), shop };

    let (name, sizes) = (&repl.shop.name, crate::report::sizes(&repl.shop));
    let (objective, seed) = (recipe.objective(), recipe.seed());
    output::note(printable(&format!(
        "`run` is bound to {name} ({sizes}), minimising {objective}, seed {seed}."
    )));
    if io::stdin().is_terminal() { repl.run_interactively() } else { repl.read_to_the_end() }
}

struct Repl {
    session: Rc<RefCell<ReplSession>>,
    shop: Shop,
}

impl Repl {
    fn run_interactively(&self) -> Result<ExitCode> {
        output::note("`help` lists what you can call, Tab completes, and Ctrl-D leaves.");
        let mut prompt = LineEditor::open(&self.session)?;
        signal_hook::flag::register(SIGINT, self.session.borrow().interrupt())
            .map_err(|error| Error::failure(format!("cannot catch Ctrl-C: {error}")))?;
        while let Some(input) = prompt.read()?.filter(|input| !is_exit_command(input)) {
            self.answer(&input)?;
        }
        Ok(ExitCode::SUCCESS)
    }

    /// A bad input does not end the session, but shows in the exit status.
    fn read_to_the_end(&self) -> Result<ExitCode> {
        let (mut lines, mut status) = (io::stdin().lock().split(b'\n'), ExitCode::SUCCESS);
        let mut next_line = || {
            let line = lines.next().transpose();
            let line =
                line.map_err(|error| Error::input(format!("cannot read the input: {error}")))?;
            Result::<_>::Ok(line.map(|bytes| String::from_utf8_lossy(&bytes).replace('\r', "")))
        };
        while let Some(mut input) = next_line()?.filter(|input| !is_exit_command(input)) {
            while help::is_unfinished(&self.session.borrow(), &input)
                && let Some(line) = next_line()?
            {
                input.extend(["\n", &line]);
            }
            if !self.answer(&input)? {
                status = ExitCode::from(2);
            }
        }
        Ok(status)
    }

    /// Prints the value or the error of an input, and says whether it succeeded.
    fn answer(&self, input: &str) -> Result<bool> {
        let session = &mut *self.session.borrow_mut();
        let answer = match help::query(input) {
            Some(query) => {
                session.skip(input);
                help::answer(session.reference(), query)
            }
            None => session.evaluate(input, &read_source).map(|value| {
                let is_silenced = value.is_unit() || input.trim_end().ends_with(';');
                if is_silenced {
                    String::new()
                } else {
                    values::in_full(&value, session, &self.shop)
                }
            }),
        };
        match &answer {
            Ok(text) if text.is_empty() => {}
            Ok(text) => output::print(text)?,
            Err(error) => output::error(error),
        }
        Ok(answer.is_ok())
    }
}

fn is_exit_command(input: &str) -> bool {
    ["exit", "quit"].contains(&input.trim())
}

//! `generate`: make a random shop.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueEnum;
use clap::builder::RangedU64ValueParser;
use rand::TryRng;
use rand::rngs::SysRng;

use super::convert::write_shop;
use crate::cli::output;
use crate::error::{Error, Result};
use crate::formats::{NO_INPUTS, ShopFormat};
use crate::run::named_output;
use crate::shop::{MAX_ALTERNATIVES, MAX_MACHINES, ShopDesign};

#[derive(clap::Args)]
pub struct GenerateArgs {
    /// The kind of shop
    #[arg(default_value = "flexible")]
    kind: ShopKind,
    /// How many jobs
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = up_to(MAX_ALTERNATIVES))]
    jobs: usize,
    /// How many machines in all
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = up_to(MAX_MACHINES))]
    machines: usize,
    /// Operations per job, in a flexible shop [default: as many as machines]
    #[arg(long, value_name = "N", value_parser = up_to(MAX_ALTERNATIVES))]
    operations: Option<usize>,
    /// The most machines that an operation can use, in a flexible shop [default: 3]
    #[arg(long, value_name = "N", value_parser = up_to(MAX_MACHINES))]
    flexibility: Option<usize>,
    /// How many stages share the machines, in a hybrid flow shop [default: half the machines]
    #[arg(long, value_name = "N", value_parser = up_to(MAX_MACHINES))]
    stages: Option<usize>,
    /// The same seed gives the same shop [default: a fresh one, which is reported]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The file to write, in the format of its extension [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format to write [default: the extension's, else the usual one for the kind]
    #[arg(long, value_name = "FORMAT")]
    to: Option<ShopFormat>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ShopKind {
    /// Each job visits every machine once, in an order of its own
    JobShop,
    /// Each operation can use several machines, at unequal speeds
    Flexible,
    /// Every job passes the same stages of identical machines
    HybridFlow,
    /// A flexible shop whose jobs arrive over time, with due dates and weights
    Dynamic,
    /// A dated shop with shifts, setups, due dates and assembly
    MachineShop,
    /// A machine shop with people, fixtures, oven loads, a plater, transport and rates
    StaffedShop,
}

impl ShopKind {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    fn usual_format(self) -> ShopFormat {
        match self {
            Self::JobShop => ShopFormat::Jsp,
            Self::Flexible => ShopFormat::Fjs,
            Self::HybridFlow => ShopFormat::Hfs,
            Self::Dynamic | Self::MachineShop | Self::StaffedShop => ShopFormat::Toml,
        }
    }
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

pub fn execute(args: GenerateArgs) -> Result<ExitCode> {
    let (recipe, file) = (args.recipe()?, args.output.as_deref());
    let output = file.map(|file| named_output(file, NO_INPUTS)).transpose()?;
    let seed = args.seed.map_or_else(fresh_seed, Ok)?;
    let mut shop = recipe.generate(seed);
    shop.name = format!("{}-{}x{}", args.kind.name(), args.jobs, args.machines);

    let format = match file {
        Some(file) if file.extension().is_some_and(|extension| extension != "txt") => {
            ShopFormat::of(file)
        }
        _ => Some(args.kind.usual_format()),
    };
    write_shop(&shop, output, args.to.or(format))
}

fn fresh_seed() -> Result<u64> {
    let seed = SysRng
        .try_next_u32()
        .map_err(|error| Error::failure(format!("cannot draw a random seed: {error}")))?;
    output::note(format!("seed {seed}"));
    Ok(seed.into())
}

impl GenerateArgs {
    fn recipe(&self) -> Result<ShopDesign> {
        for (flag, value, kind) in [
            ("operations", self.operations, ShopKind::Flexible),
            ("flexibility", self.flexibility, ShopKind::Flexible),
            ("stages", self.stages, ShopKind::HybridFlow),
        ] {
            if value.is_some() && self.kind != kind {
                return Err(Error::input(format!(
                    "`--{flag}` does not apply to `{}`",
                    self.kind.name()
                ))
                .help(format!("leave it out, or generate `{}`", kind.name())));
            }
        }
        let Self { jobs, machines, .. } = *self;
        let stages = self.stages.unwrap_or(machines.div_ceil(2));
        if stages > machines {
            return Err(Error::input(format!("{machines} machines cannot fill {stages} stages"))
                .help("`--machines` counts the machines of all stages together"));
        }
        let recipe = match self.kind {
            ShopKind::JobShop => ShopDesign::JobShop { jobs, machines },
            ShopKind::Flexible => ShopDesign::Flexible {
                jobs,
                machines,
                operations: self.operations.unwrap_or(machines),
                flexibility: self.flexibility.unwrap_or(3),
            },
            ShopKind::HybridFlow => ShopDesign::HybridFlow { jobs, machines, stages },
            ShopKind::Dynamic => ShopDesign::Dynamic { jobs, machines },
            ShopKind::MachineShop => ShopDesign::MachineShop { jobs, machines },
            ShopKind::StaffedShop => ShopDesign::StaffedShop { jobs, machines },
        };
        if recipe.alternatives() > MAX_ALTERNATIVES {
            return Err(Error::input("that shop would be too large").help(format!(
                "keep the number of operations, times the machines that each can use, below {MAX_ALTERNATIVES}"
            )));
        }
        Ok(recipe)
    }
}

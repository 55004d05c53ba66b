//! `check`: find the faults of shops, configs, scripts and studies without running them.

use std::path::PathBuf;
use std::process::ExitCode;

use super::glossary::glossary;
use super::output;
use super::reading::ShopFlags;
use super::study::inspect as study;
use crate::error::Result;
use crate::formats::ReadOptions;
use crate::text::printable;
use crate::workbench::SAMPLE;
use crate::workbench::inspect::{CheckReport, inspect};

#[derive(clap::Args)]
pub struct CheckArgs {
    /// Shops, configs, scripts and studies: files, or the names of built-in ones
    #[arg(value_name = "FILE", required = true)]
    files: Vec<String>,
    /// Where a study's shops, bounds and fronts lie
    #[arg(long, value_name = "FOLDER")]
    instances: Option<PathBuf>,
    /// The shop on which configs and scripts are checked
    #[arg(long, default_value = SAMPLE)]
    shop: PathBuf,
    #[command(flatten)]
    reading: ShopFlags,
}

pub fn execute(args: CheckArgs) -> Result<ExitCode> {
    let (reading, plain) = (args.reading.reading()?, ReadOptions::default());
    let shop =
        if args.shop.as_os_str() == SAMPLE { &plain } else { &reading }.open(&args.shop)?.shop;
    let mut status = ExitCode::SUCCESS;
    for file in &args.files {
        let findings = if study::is_study(file) {
            study::inspect(file, args.instances.as_deref())
        } else {
            args.reading
                .with_answers(file.as_ref(), &mut reading.clone(), |it| inspect(file, it, &shop))
        };
        match findings {
            Ok(CheckReport { what, rows }) => {
                let verdict = format!("{file} is sound: {what}.");
                output::print(format!("{}\n{}", printable(&verdict), glossary(&rows)))?;
            }
            Err(error) => {
                output::error(&error);
                status = ExitCode::from(2);
            }
        }
    }
    Ok(status)
}

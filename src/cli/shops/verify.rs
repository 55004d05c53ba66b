//! `verify`: check a schedule against its shop.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::cli::output;
use crate::cli::reading::ShopFlags;
use crate::error::Result;
use crate::formats::{self, VerifiedSchedule};
use crate::report::figures::counted;
use crate::shop::verified_metrics;

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// A shop file, tables, a benchmark file, or the name of a built-in shop
    shop: PathBuf,
    /// A result in JSON or a dispatch list, from this program or any other
    schedule: PathBuf,
    #[command(flatten)]
    reading: ShopFlags,
}

pub fn execute(args: VerifyArgs) -> Result<ExitCode> {
    let (opened, json) = args.reading.open_with_schedule(&args.shop, &args.schedule)?;
    let VerifiedSchedule { shop, schedule, mut violations, false_claims, .. } =
        formats::parse_schedule(&json, &opened.shop)?;
    violations.extend(false_claims);
    if violations.is_empty() {
        let metrics: String = (verified_metrics(&shop, &schedule).relevant(&shop))
            .map(|(metric, value)| format!("\n  {:<20}{value}", metric.name()))
            .collect();
        output::print(format!("valid{metrics}"))?;
        return Ok(ExitCode::SUCCESS);
    }
    let lines: String = violations.iter().map(|violation| format!("\n  {violation}")).collect();
    output::print(format!("invalid: {}{lines}", counted(violations.len(), "violation")))?;
    Ok(ExitCode::FAILURE)
}

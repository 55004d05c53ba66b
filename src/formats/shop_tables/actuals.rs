//! The progress on an export's own rows.

use super::layouts::{FINISHED, STARTED, STATUS};
use super::orders::JobTableRows;
use super::progress::{ProgressReader, is_clocked};
use super::tables::ShopTables;
use crate::error::Result;
use crate::formats::ExportProgress;
use crate::formats::ticks::parts_needed;
use crate::shop::{ReportedProgress, Shop};

impl ShopTables<'_> {
    /// Whether the operations say what has happened, even if that is nothing.
    pub fn reports_progress(&self) -> bool {
        !self.is_routed_by_part()
            && [&STATUS, &STARTED, &FINISHED].iter().any(|field| self.operations().has(field))
    }

    pub fn progress_reader(&self) -> ProgressReader<'_> {
        ProgressReader { notation: self.notation, answers: self.answers }
    }
}

/// Records the rows' progress in the shop that was made from them. A status without any actual
/// time does not say where work runs, so it is left for when there is a plan.
pub fn record(
    input: &ShopTables,
    orders: &JobTableRows,
    shop: &mut Shop,
) -> Result<Option<ExportProgress>> {
    if !input.reports_progress() {
        return Ok(None);
    }
    let mut rows = Vec::new();
    for (job, progress) in shop.job_ids().zip(&orders.progress) {
        for (operation, own) in shop[job].operation_ids().zip(progress) {
            let is_stated =
                shop[operation].pin.start.is_some() && !own.rows.iter().any(|&it| is_clocked(it));
            if !is_stated {
                rows.push(input.progress_reader().report(shop, operation, own)?);
            }
        }
    }
    let clock = shop.clock;
    shop.refine_clock(parts_needed(shop, rows.iter().flat_map(|row| row.times(clock))));
    let latest = rows.iter().filter_map(ReportedProgress::latest).reduce(f64::max);
    shop.now = shop.now.max(latest.map_or(0, |latest| shop.clock.nearest_tick(latest)));
    let mut exported = shop.clone();
    exported.coarsen_clock();

    if latest.is_some() {
        shop.record_progress(&rows);
        for id in shop.stranded_work() {
            shop.release_running_work(id);
            let label = shop.label(id);
            shop.oddities.push(format!("{label} may leave its machine, which is down"));
        }
        shop.check().map_err(|flaw| flaw.error())?;
    }
    shop.coarsen_clock();
    Ok(Some(ExportProgress { shop: exported, rows }))
}

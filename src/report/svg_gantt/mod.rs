//! A Gantt chart as SVG.
//!
//! It has no style sheet and no ids, so it looks the same in a browser, an editor or a document,
//! and any number of charts can share a page.

mod bars;
mod lanes;
mod layout;
mod marks;
#[cfg(test)]
mod tests;

use maud::html;

pub use self::layout::SvgGantt;
use super::summary::{sizes, verdict};
use super::svg::{file_text, svg};
use super::timeline::IndexedSchedule;
use crate::shop::{Schedule, Shop};

/// The machines, and under them the late jobs. It is as wide as its labels need, within reason.
pub fn svg_file(shop: &Shop, schedule: &Schedule) -> String {
    const WIDEST: f64 = 4_000.0;
    const LATE_JOBS: usize = 50;
    const EDGE: f64 = 16.0;
    let timeline = IndexedSchedule::new(shop, schedule);
    let mut machines = SvgGantt::of_machines(shop, &timeline);
    machines.width =
        (machines.width * machines.wanted_zoom()).clamp(SvgGantt::WIDTH, WIDEST).round();
    let late = timeline.late_jobs(shop);
    let jobs = (!late.is_empty()).then(|| machines.of_jobs(&late[..late.len().min(LATE_JOBS)]));
    let middle = 66.0 + machines.height();
    let height = middle + jobs.as_ref().map_or(0.0, |jobs| 32.0 + jobs.height()) + EDGE;

    let content = html! {
        title { (shop.name) }
        rect width="100%" height="100%" fill="#fff" {}
        g color="#1c2430" fill="currentColor" transform={ "translate(" (EDGE) ")" } {
            text y="32" font-size="20" font-weight="600" { (shop.name) }
            text y="52" { (sizes(shop)) ". " (verdict(shop, &timeline)) }
            g transform="translate(0 66)" { (machines.svg()) }
            @if let Some(jobs) = &jobs {
                text y=(middle + 24.0) font-size="14" font-weight="600" {
                    @if late.len() > LATE_JOBS {
                        "The " (LATE_JOBS) " latest of " (late.len()) " late jobs"
                    } @else {
                        "Late jobs"
                    }
                }
                g transform={ "translate(0 " (middle + 32.0) ")" } { (jobs.svg()) }
            }
        }
    };
    let whole = svg(machines.width + 2.0 * EDGE, height, &shop.name, content);
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", file_text(&whole))
}

//! A schedule as an SVG file of its own.

use super::{Drawing, text};
use crate::report::Timeline;
use crate::report::gist::{sizes, verdict};
use crate::report::markup::{Markup, svg, tag};
use crate::shop::{Schedule, Shop};

/// The machines, and under them the late jobs. It is as wide as its labels need, within reason.
pub fn svg_file(shop: &Shop, schedule: &Schedule) -> String {
    const WIDEST: f64 = 4_000.0;
    const LATE_JOBS: usize = 50;
    const EDGE: f64 = 16.0;
    let timeline = Timeline::new(shop, schedule);
    let mut machines = Drawing::of_machines(shop, &timeline);
    machines.width =
        (machines.width * machines.wanted_zoom()).clamp(Drawing::WIDTH, WIDEST).round();
    let heading = |y: f64, words: &str, size: u8| {
        text(EDGE, y, words).attr("font-size", size).attr("font-weight", 600)
    };
    let summary = format!("{}. {}", sizes(shop), verdict(shop, &timeline));
    let mut drawn = Markup::from_iter([heading(32.0, &shop.name, 20), text(EDGE, 52.0, &summary)]);
    drawn.push(machines.svg().at(&[("x", EDGE), ("y", 66.0)]));
    let mut height = 66.0 + machines.height();

    let late = timeline.late_jobs(shop);
    if !late.is_empty() {
        let jobs = machines.of_jobs(&late[..late.len().min(LATE_JOBS)]);
        let title = match late.len() > LATE_JOBS {
            true => format!("The {LATE_JOBS} latest of {} late jobs", late.len()),
            false => "Late jobs".into(),
        };
        drawn.push(heading(height + 24.0, &title, 14));
        drawn.push(jobs.svg().at(&[("x", EDGE), ("y", height + 32.0)]));
        height += 32.0 + jobs.height();
    }
    let paper = tag("rect").attr("width", "100%").attr("height", "100%").attr("fill", "#fff");
    let whole =
        svg(machines.width + 2.0 * EDGE, height + EDGE, &shop.name).attr("color", "#1c2430");
    let whole = Markup::from(whole.child(tag("title").text(&shop.name)).child(paper).child(drawn));
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{whole}\n")
}

//! The dashboard's state, and how its panels share the screen.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::panels::{Canvas, chart, figures, header, key_bar, message, phases, trends};
use super::{Role, Theme};
use crate::run::Snapshot;

pub struct Dashboard {
    pub snapshot: Snapshot,
    pub chart: chart::Chart,
    role: Role,
    theme: Theme,
}

impl Dashboard {
    pub fn new(snapshot: Snapshot, role: Role, theme: Theme) -> Self {
        Self { snapshot, chart: chart::Chart::default(), role, theme }
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let (snapshot, area) = (&self.snapshot, frame.area().inner(Margin::new(1, 0)));
        let message = message::lines(snapshot, area.width, &self.theme);
        let trends = trends::list(snapshot);
        let wishes = Wishes {
            trends: trends.len(),
            machines: snapshot.shop.machines.len(),
            message: message.len(),
        };
        let plan = Plan::new(area.height.into(), wishes);

        let mut canvas = Canvas::new(frame.buffer_mut(), area, &self.theme);
        header::render(&mut canvas, snapshot);
        figures::render(&mut canvas, snapshot);
        canvas.skip(plan.breath);
        phases::render(&mut canvas, snapshot, plan.breath > 0);
        for trend in &trends[..plan.trends] {
            trends::render(&mut canvas, snapshot, trend, plan.trend_height);
        }
        canvas.skip(plan.breath);
        self.chart.render(&mut canvas, snapshot, plan.lanes, plan.lane_height);

        // The foot stays put, and on a tiny screen it wins.
        let height = area.height.saturating_sub(1).min(message.len() as u16 + 1);
        let foot = Rect { y: area.bottom() - height, height, ..area };
        let mut canvas = Canvas::new(frame.buffer_mut(), foot, &self.theme);
        message
            .into_iter()
            .take(usize::from(height).saturating_sub(1))
            .for_each(|line| canvas.line(line));
        key_bar::render(&mut canvas, snapshot, self.role, &self.chart);
    }
}

/// How many of each there are to show.
#[derive(Clone, Copy)]
struct Wishes {
    trends: usize,
    machines: usize,
    message: usize,
}

/// How many of each are shown, and in how many rows each.
struct Plan {
    trends: usize,
    trend_height: usize,
    lanes: usize,
    lane_height: usize,
    /// One if there are rows to spare between the panels.
    breath: usize,
}

impl Plan {
    /// The header, figures, phases, axis and key bar, and the two rules.
    const FIXED_ROWS: usize = 8;
    /// Scripts' plots may crowd out lanes, but not the last few.
    const FEWEST_LANES: usize = 6;
    const TALLEST_TREND: usize = 7;

    /// First a row for everything; then, while rows are left, one luxury after another.
    fn new(height: usize, wishes: Wishes) -> Self {
        let rows = height.saturating_sub(Self::FIXED_ROWS + wishes.message);
        let for_trends = rows.saturating_sub(wishes.machines.min(Self::FEWEST_LANES)).max(2);
        let trends = wishes.trends.min(for_trends);
        let lanes = wishes.machines.min(rows.saturating_sub(trends));

        let mut spare = rows.saturating_sub(trends + lanes);
        let mut afford = |cost: usize| {
            let can = cost <= spare;
            spare -= if can { cost } else { 0 };
            usize::from(can)
        };
        let trend_height = 1 + afford(trends);
        let breath = afford(3);
        let lane_height = 1 + afford(lanes);
        let taller: usize = (trend_height..Self::TALLEST_TREND).map(|_| afford(trends)).sum();
        Self { trends, trend_height: trend_height + taller, lanes, lane_height, breath }
    }
}

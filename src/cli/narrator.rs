//! Progress as lines on stderr, few enough for a log file.

use super::output;
use crate::pipeline::{PhaseState, Progress};
use crate::report::clipped;
use crate::report::figures::{counted_briefly, duration, gap, number};
use crate::run::{State, Status};

#[derive(Default)]
pub struct Narrator {
    last_told: Option<Progress>,
}

impl Narrator {
    pub fn follow(&mut self, status: &Status) {
        if status.state == State::Running && self.is_news(&status.progress) {
            output::note(line(&status.progress));
            self.last_told = Some(status.progress.clone());
        }
    }

    /// A new phase or best, at most once a second; else a sign of life, ever more rarely.
    fn is_news(&self, progress: &Progress) -> bool {
        let Some(told) = &self.last_told else { return progress.best.is_some() };
        let has_changed = progress.best != told.best || phase(progress) != phase(told);
        let silence = if has_changed { 1.0 } else { (told.seconds / 4.0).clamp(5.0, 3_600.0) };
        progress.seconds - told.seconds >= silence
    }
}

fn phase(progress: &Progress) -> &str {
    let running = progress.phases.iter().find(|phase| phase.state == PhaseState::Running);
    running.map_or("", |phase| &phase.name)
}

fn line(progress: &Progress) -> String {
    let best = progress.best.map(number).unwrap_or_default();
    let gap = progress.best.zip(progress.lower_bound).and_then(|(best, bound)| gap(best, bound));
    format!(
        "{:>7}  {:<10} best {best:<8} {}{}",
        duration(progress.seconds),
        clipped(phase(progress), 24),
        gap.map(|gap| format!("gap {gap:<7} ")).unwrap_or_default(),
        counted_briefly(progress.evaluations, "evaluation"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_are_told_soon_and_silence_seldom() {
        let at = |seconds, best| Progress { seconds, best: Some(best), ..Progress::default() };
        let narrator = Narrator { last_told: Some(at(100.0, 50.0)) };
        let moments = [at(100.5, 49.0), at(101.0, 49.0), at(120.0, 50.0), at(125.0, 50.0)];
        assert_eq!(moments.map(|moment| narrator.is_news(&moment)), [false, true, false, true]);
    }
}

//! Progress as lines on stderr, few enough for a log file.

use super::output;
use crate::pipeline::Progress;
use crate::report::clipped;
use crate::report::figures::{counted_briefly, duration, gap, number};
use crate::run::{Failure, State, Status, running_phase};

#[derive(Default)]
pub struct Narrator {
    last_told: Option<Progress>,
    /// Why the run was paused when last seen, if it was.
    pause: Option<Option<Failure>>,
}

impl Narrator {
    pub fn follow(&mut self, status: &Status) {
        let pause = (status.state == State::Paused).then(|| status.failure.clone());
        if pause != self.pause {
            match &pause {
                Some(Some(failure)) => {
                    output::error(&failure.error());
                    output::note(
                        "The edit is rolled back, and the run is paused until it is mended.",
                    );
                }
                Some(None) => output::note("The run is paused."),
                None => {}
            }
            self.pause = pause;
        }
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
    running_phase(progress).map_or("", |row| &progress.phases[row].name)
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
        let narrator = Narrator { last_told: Some(at(100.0, 50.0)), pause: None };
        let moments = [at(100.5, 49.0), at(101.0, 49.0), at(120.0, 50.0), at(125.0, 50.0)];
        assert_eq!(moments.map(|moment| narrator.is_news(&moment)), [false, true, false, true]);
    }
}

//! Progress as lines on stderr, few enough for a log file.

use crate::cli::output;
use crate::pipeline::RunProgress;
use crate::report::clipped;
use crate::report::figures::{counted_briefly, duration, gap, number};
use crate::run::{RunStatus, SolverState, StoredError, running_phase};

#[derive(Default)]
pub struct ProgressPrinter {
    last_printed: Option<RunProgress>,
    /// Why the run was paused when last seen, if it was.
    pause: Option<Option<StoredError>>,
}

impl ProgressPrinter {
    pub fn follow(&mut self, status: &RunStatus) {
        let pause = (status.state == SolverState::Paused).then(|| status.failure.clone());
        if pause != self.pause {
            match &pause {
                Some(Some(failure)) => {
                    output::error(&failure.error());
                    output::note(
                        "The edit has been undone, and the run is paused until you fix it.",
                    );
                }
                Some(None) => output::note("The run is paused."),
                None => {}
            }
            self.pause = pause;
        }
        if status.state == SolverState::Running && self.is_due(&status.progress) {
            output::note(line(&status.progress));
            self.last_printed = Some(status.progress.clone());
        }
    }

    /// A new phase or best is printed at most once a second. Without one, lines get ever rarer.
    fn is_due(&self, progress: &RunProgress) -> bool {
        let Some(printed) = &self.last_printed else { return progress.best.is_some() };
        let has_changed = progress.best != printed.best || phase(progress) != phase(printed);
        let silence = if has_changed { 1.0 } else { (printed.seconds / 4.0).clamp(5.0, 3_600.0) };
        progress.seconds - printed.seconds >= silence
    }
}

fn phase(progress: &RunProgress) -> &str {
    running_phase(progress).map_or("", |row| &progress.phases[row].name)
}

fn line(progress: &RunProgress) -> String {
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
    fn an_improvement_is_printed_soon_and_no_change_seldom() {
        let at =
            |seconds, best| RunProgress { seconds, best: Some(best), ..RunProgress::default() };
        let printer = ProgressPrinter { last_printed: Some(at(100.0, 50.0)), pause: None };
        let moments = [at(100.5, 49.0), at(101.0, 49.0), at(120.0, 50.0), at(125.0, 50.0)];
        assert_eq!(moments.map(|moment| printer.is_due(&moment)), [false, true, false, true]);
    }
}

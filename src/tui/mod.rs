//! The dashboards of runs, what-ifs and studies, drawn from snapshots, and the editor of a plan.
//!
//! A dashboard holds all its state: it takes keys and updates, draws itself, and makes requests.
//! Whatever reads or steers a run happens in [`background`], on other threads.

mod background;
mod dashboard;
mod dialogs;
mod editor;
mod event_loop;
mod frame;
mod open_run;
mod panels;
mod screens;
mod study;
mod tabbed;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod whatif;
mod widgets;

use std::sync::atomic::AtomicBool;

pub use self::background::{DashboardSettings, NewRunMenu, NewRunMenuItem};
pub use self::dashboard::DashboardTarget;
use self::dashboard::RunDashboard;
use self::event_loop::show;
use self::tabbed::TabbedDashboard;
pub use self::terminal::{DashboardExit, SignalCatcher};
pub use self::theme::ColourSupport;
use crate::error::Result;
use crate::report::WhatIfComparison;
use crate::run::RunFolder;
use crate::study::StudyReader;
use crate::whatif::PlanEditor;

/// Shows the dashboard until the user leaves, and tells which runs it has opened meanwhile.
/// The terminal is as it was when this returns. `note` is then told of each edited plan that was saved.
pub fn watch(
    subject: DashboardTarget,
    settings: DashboardSettings,
    signals: SignalCatcher,
    note: fn(String),
) -> Result<(DashboardExit, Vec<RunFolder>)> {
    let folder = subject.folder().cloned();
    let mut dashboard = RunDashboard::new(subject, settings.colours, settings.is_ascii);
    let exit = show(&mut dashboard, folder.as_ref(), settings, &signals, &AtomicBool::default());
    dashboard.close_editor();
    dashboard.saves.into_iter().for_each(note);
    Ok((exit?, dashboard.opened))
}

/// Lets the user edit a plan. Once the terminal is as it was, `note` is told of each save.
pub fn edit(
    editor: PlanEditor,
    account: Vec<[String; 2]>,
    settings: DashboardSettings,
    note: fn(String),
) -> Result<DashboardExit> {
    let screens = editor::EditorScreens::new(editor, account, Default::default());
    let mut app = TabbedDashboard::new(screens, settings.colours, settings.is_ascii);
    let signals = SignalCatcher::catch()?;
    let exit = show(&mut app, None, settings, &signals, &AtomicBool::default());
    app.content.editor.close().into_iter().for_each(note);
    exit
}

/// Lets the user browse the answers of a what-if. The terminal is as it was when this returns.
pub fn browse(comparison: &WhatIfComparison, settings: DashboardSettings) -> Result<DashboardExit> {
    let mut app = TabbedDashboard::new(
        whatif::WhatIfScreens::new(comparison),
        settings.colours,
        settings.is_ascii,
    );
    show(&mut app, None, settings, &SignalCatcher::catch()?, &AtomicBool::default())
}

/// Shows a study until the user leaves, or `must_close` is raised.
pub fn watch_study(
    mut reader: StudyReader,
    settings: DashboardSettings,
    signals: &SignalCatcher,
    must_close: &AtomicBool,
) -> Result<DashboardExit> {
    let live = study::StudyScreens::follow(move || reader.snapshot().cloned(), settings.refresh)?;
    let mut app = TabbedDashboard::new(live, settings.colours, settings.is_ascii);
    show(&mut app, None, settings, signals, must_close)
}

/// Draws each screen of a run without a terminal, for fuzzing.
#[cfg(any(test, feature = "internals"))]
pub fn draw_every_screen(folder: &RunFolder, snapshot: crate::run::RunSnapshot) {
    use event_loop::DashboardState;

    let mut dashboard =
        RunDashboard::new(DashboardTarget::Other(folder.clone()), ColourSupport::Many, false);
    let run = open_run::OpenRun::new(folder.clone(), snapshot, None);
    let _ = dashboard.receive(background::DashboardUpdate::Run(Box::new(run)));
    for tab in '1'..='4' {
        dashboard.handle(terminal::KeyPress::Char(tab));
        dashboard
            .draw(&mut ratatui::buffer::Buffer::empty(ratatui::layout::Rect::new(0, 0, 100, 36)));
    }
}

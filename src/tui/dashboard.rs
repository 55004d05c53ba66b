//! The dashboard of runs: its state, and how updates and keys change it.

use ratatui::buffer::Buffer;

use super::background::{DashboardRequest, DashboardUpdate};
use super::dialogs::{ConfirmDialog, Dialog, NewRunDialog};
use super::editor::EditorScreens;
use super::event_loop::DashboardState;
use super::frame::{self, KeyHint, ScreenFrame};
use super::open_run::OpenRun;
use super::panels::header;
use super::panels::notice::{self, Notice};
use super::screens::{RunScreen, RunScreens, RunTab, RunsScreen, ScreenAction};
use super::tabbed::TabbedDashboard;
use super::terminal::{DashboardExit, KeyPress, to_ascii};
use super::theme::{ColourSupport, Theme};
use super::widgets::{Canvas, Pager};
use crate::error::Result;
use crate::pipeline::RunCommand;
use crate::run::inbox::InboxCommand;
use crate::run::{RunFolder, SolverState};
use crate::whatif::PlanEditor;

const LEAVING: &[KeyHint] = &[("q", "leave; runs go on"), ("ctrl-c", "leave; in `run`, stop it")];
const STEERING: &[KeyHint] =
    &[("p", "pause or resume the run"), ("r", "reload its scripts"), ("s", "stop it")];

/// What the dashboard opens with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DashboardTarget {
    /// A run that this process has started, and so stops on Ctrl-C.
    Own(RunFolder),
    Other(RunFolder),
    AllRuns,
}

impl DashboardTarget {
    pub fn folder(&self) -> Option<&RunFolder> {
        match self {
            Self::Own(folder) | Self::Other(folder) => Some(folder),
            Self::AllRuns => None,
        }
    }
}

pub struct RunDashboard {
    subject: DashboardTarget,
    theme: Theme,
    is_ascii: bool,
    /// Every run that has been asked for. The last is open, or is being read.
    pub opened: Vec<RunFolder>,
    run: Option<OpenRun>,
    tab: RunTab,
    screens: RunScreens,
    runs: RunsScreen,
    dialog: Option<Dialog>,
    notice: Option<Notice>,
    /// While it is open, it has the whole screen and every key.
    editor: Option<TabbedDashboard<EditorScreens>>,
    /// A sentence for each file that an editor has written.
    pub saves: Vec<String>,
}

impl DashboardState for RunDashboard {
    fn draw(&mut self, buffer: &mut Buffer) {
        if let Some(editor) = &mut self.editor {
            return editor.draw(buffer);
        }
        let theme = self.theme;
        match Canvas::whole(buffer, &theme) {
            Ok(mut canvas) => self.draw_whole(&mut canvas),
            Err(mut rest) => self.draw_briefly(&mut rest),
        }
        if self.is_ascii {
            to_ascii(buffer);
        }
    }

    /// A dialog gets the key first, then a text field, the keys of every screen, and the screen.
    fn handle(&mut self, key: KeyPress) -> Option<DashboardRequest> {
        if let Some(editor) = &mut self.editor {
            let request = editor.handle(key)?;
            self.close_editor();
            return (request != DashboardRequest::Leave(DashboardExit::Left)).then_some(request);
        }
        if key == KeyPress::Interrupt {
            return Some(DashboardRequest::Leave(DashboardExit::Interrupted));
        }
        self.notice.take_if(|notice| !matches!(notice, Notice::Waiting(_)));
        let action = match self.dialog.take() {
            Some(dialog) => self.in_dialog(dialog, key.outside_text()),
            None if self.is_typing() => self.on_screen(key),
            None => self.anywhere(key.outside_text()),
        };
        self.perform(action?)
    }

    /// Fails if the run that the dashboard was opened for can be read no longer.
    fn receive(&mut self, update: DashboardUpdate) -> Result<Option<DashboardRequest>> {
        match update {
            // A run that was open before may still have an update on its way.
            DashboardUpdate::Run(run) if self.opened.last() != Some(&run.folder) => {}
            DashboardUpdate::Unreadable(folder, _) if self.opened.last() != Some(&folder) => {}
            DashboardUpdate::Run(run) => self.run = Some(*run),
            DashboardUpdate::Unreadable(folder, error)
                if self.subject.folder() == Some(&folder) =>
            {
                return Err(error);
            }
            DashboardUpdate::Unreadable(_, error) => {
                (self.run, self.tab, self.notice) =
                    (None, RunTab::Runs, Some(Notice::Refused(error)));
                self.opened.pop();
                return Ok(self.opened.last().cloned().map(|folder| self.switch_to(folder)));
            }
            DashboardUpdate::Runs(entries, histories) => self.runs.update(entries, histories),
            DashboardUpdate::Answer(answer) => {
                self.screens.search.answered(answer.is_ok());
                self.notice = Some(answer.map_or_else(Notice::Refused, Notice::done));
            }
            DashboardUpdate::Catalogue(catalogue) => {
                self.dialog = Some(Dialog::Start(NewRunDialog::new(catalogue)))
            }
            DashboardUpdate::Started(Ok(folder)) => {
                (self.dialog, self.notice) = (None, None);
                return Ok(self.open(folder));
            }
            DashboardUpdate::Started(Err(error)) => {
                if let Some(Dialog::Start(start)) = &mut self.dialog {
                    start.is_starting = false;
                }
                self.notice = Some(Notice::Refused(error));
            }
        }
        Ok(None)
    }

    fn refresh(&mut self) -> Result<bool> {
        self.editor.as_mut().map_or(Ok(false), DashboardState::refresh)
    }

    fn wanted_listing(&self) -> Option<Vec<RunFolder>> {
        (self.tab == RunTab::Runs).then(|| self.runs.compared())
    }
}

impl RunDashboard {
    pub fn new(subject: DashboardTarget, colours: ColourSupport, is_ascii: bool) -> Self {
        Self {
            theme: Theme::new(colours),
            is_ascii,
            opened: Vec::from_iter(subject.folder().cloned()),
            run: None,
            tab: if subject == DashboardTarget::AllRuns { RunTab::Runs } else { RunTab::Overview },
            screens: RunScreens::default(),
            runs: RunsScreen::default(),
            dialog: None,
            notice: None,
            editor: None,
            saves: Vec::new(),
            subject,
        }
    }

    /// Edits a copy of the schedule in sight, while the run goes on.
    fn open_editor(&mut self) -> Option<ScreenAction> {
        let run = self.run.as_ref()?;
        let point = self.screens.gantt.point.take().map(|point| point.schedule);
        let Some(plan) = point.or(run.snapshot.best.clone()) else {
            return Some(ScreenAction::Say(run.why_no_schedule().into()));
        };
        let editor = PlanEditor::of_run(&run.folder, &run.snapshot, &plan, Default::default());
        let screens = EditorScreens::new(
            editor,
            self.account().into(),
            std::mem::take(&mut self.screens.gantt),
        );
        self.editor = Some(TabbedDashboard::new(screens, self.theme.colours, self.is_ascii));
        None
    }

    pub fn close_editor(&mut self) {
        self.saves.extend(self.editor.take().into_iter().flat_map(|it| it.content.editor.close()));
    }

    fn open(&mut self, folder: RunFolder) -> Option<DashboardRequest> {
        self.tab = RunTab::Overview;
        (self.opened.last() != Some(&folder)).then(|| self.switch_to(folder))
    }

    fn switch_to(&mut self, folder: RunFolder) -> DashboardRequest {
        (self.run, self.screens) = (None, RunScreens::default());
        self.opened.retain(|opened| *opened != folder);
        self.opened.push(folder.clone());
        DashboardRequest::Open(folder)
    }

    /// The screen in sight with its run, if it is one of a run and that has been read.
    fn screen(&mut self) -> Option<(&mut dyn RunScreen, &OpenRun)> {
        Some((self.screens.of(self.tab)?, self.run.as_ref()?))
    }

    /// How the open run's input was read.
    fn account(&self) -> &[[String; 2]] {
        self.run.as_ref().map_or(&[], |run| &run.snapshot.manifest.account)
    }

    fn is_typing(&mut self) -> bool {
        self.screen().is_some_and(|(screen, _)| screen.is_typing())
    }
}

/// Keys.
impl RunDashboard {
    fn in_dialog(&mut self, dialog: Dialog, key: KeyPress) -> Option<ScreenAction> {
        match (dialog, key) {
            (Dialog::Help, _) => {
                // The help follows from screen to screen, and any other key closes it.
                self.tab = self.tab_for(key)?;
                self.dialog = Some(Dialog::Help);
                None
            }
            (Dialog::Input(mut pager), _) => {
                pager.handle(key);
                let tab = self.tab_for(key);
                self.tab = tab.unwrap_or(self.tab);
                (tab.is_none() && !frame::closes_input(key))
                    .then_some(ScreenAction::Dialog(Dialog::Input(pager)))
            }
            (Dialog::Question(question), KeyPress::Char('y' | 'Y')) => {
                Some(ScreenAction::Send(question.asks))
            }
            (Dialog::Question(_), _) | (Dialog::Start(_), KeyPress::Esc | KeyPress::Char('q')) => {
                None
            }
            (Dialog::Start(mut start), _) => {
                let request = start.handle(key);
                self.dialog = Some(Dialog::Start(start));
                request.map(ScreenAction::Request)
            }
        }
    }

    fn anywhere(&mut self, key: KeyPress) -> Option<ScreenAction> {
        if let Some(tab) = self.tab_for(key) {
            self.tab = tab;
            return None;
        }
        match key {
            KeyPress::Char('q' | 'Q') => {
                Some(ScreenAction::Request(DashboardRequest::Leave(DashboardExit::Left)))
            }
            KeyPress::Char('?') => Some(ScreenAction::Dialog(Dialog::Help)),
            _ if self.tab == RunTab::Runs => self.runs.handle(key),
            KeyPress::Char('i') if !self.account().is_empty() => {
                Some(ScreenAction::Dialog(Dialog::Input(Pager::default())))
            }
            KeyPress::Char('E') => self.open_editor(),
            KeyPress::Char('p') => self.pause_or_resume(),
            KeyPress::Char('r') => Some(ScreenAction::Send(RunCommand::Reload.into())),
            KeyPress::Char('s') => Some(ScreenAction::Ask(ConfirmDialog::stop())),
            _ => self.on_screen(key),
        }
    }

    fn on_screen(&mut self, key: KeyPress) -> Option<ScreenAction> {
        self.screen().and_then(|(screen, run)| screen.handle(key, run))
    }

    fn tab_for(&self, key: KeyPress) -> Option<RunTab> {
        frame::chosen_tab(key, &RunTab::TITLES, self.tab as usize).map(|index| RunTab::ALL[index])
    }

    fn pause_or_resume(&self) -> Option<ScreenAction> {
        let run = self.run.as_ref()?;
        Some(match run.snapshot.status.state {
            SolverState::Paused => {
                ScreenAction::Send(RunCommand::Resume(Default::default()).into())
            }
            SolverState::Stopped | SolverState::Failed | SolverState::Dead => {
                ScreenAction::Request(DashboardRequest::Resume(run.folder.clone()))
            }
            SolverState::Running | SolverState::Finished | SolverState::Unreachable => {
                ScreenAction::Send(RunCommand::Pause.into())
            }
        })
    }

    fn perform(&mut self, action: ScreenAction) -> Option<DashboardRequest> {
        match action {
            ScreenAction::Request(request) => {
                if let DashboardRequest::Resume(_) = request {
                    self.notice = Some(Notice::Waiting("resume".into()));
                }
                return Some(request);
            }
            ScreenAction::Open(folder) => return self.open(folder),
            ScreenAction::Send(instruction) if self.can_steer() => return self.send(instruction),
            ScreenAction::Ask(question) if self.can_steer() => {
                self.dialog = Some(Dialog::Question(question));
            }
            ScreenAction::Send(_) | ScreenAction::Ask(_) => self.screens.search.answered(false),
            ScreenAction::Dialog(dialog) => self.dialog = Some(dialog),
            ScreenAction::Say(text) => self.notice = Some(Notice::Remark(text)),
            ScreenAction::Chart(point) => {
                self.screens.gantt.show(point);
                self.tab = RunTab::Gantt;
            }
        }
        None
    }

    /// Says why not, if the run has no solver to take a command.
    fn can_steer(&mut self) -> bool {
        let Some(run) = &self.run else { return false };
        let state = run.snapshot.status.state;
        let remedy = match state {
            SolverState::Running | SolverState::Paused => return true,
            SolverState::Finished => {
                format!("`{} --time 1m` continues it", run.folder.command("resume"))
            }
            SolverState::Unreachable => "attach to it on its own host".into(),
            SolverState::Stopped | SolverState::Failed | SolverState::Dead => {
                "`p` resumes it".into()
            }
        };
        self.notice =
            Some(Notice::Remark(format!("The run is {state} and takes no commands: {remedy}.")));
        false
    }

    fn send(&mut self, instruction: InboxCommand) -> Option<DashboardRequest> {
        self.notice = Some(Notice::Waiting(instruction.to_string()));
        Some(DashboardRequest::Send(self.run.as_ref()?.folder.clone(), instruction))
    }
}

/// Drawing.
impl RunDashboard {
    fn draw_briefly(&self, canvas: &mut Canvas) {
        if let Some(run) = &self.run {
            canvas.line(header::state(&run.snapshot.status, canvas.theme));
            canvas.line(header::score(&run.snapshot, canvas.width(), canvas.theme));
        }
    }

    fn draw_whole(&mut self, canvas: &mut Canvas) {
        let caption = self.screen().and_then(|(screen, run)| screen.caption(run));
        let keys = self.hints().into();
        let snapshot = self.run.as_ref().map(|run| &run.snapshot);
        header::render(canvas, snapshot);
        let theme = canvas.theme;
        let score = |room| snapshot.map(|run| header::score(run, room, theme)).unwrap_or_default();

        let (status, caption) = (snapshot.map(|run| &run.status), caption.unwrap_or_default());
        let notices =
            notice::lines(status, self.notice.as_ref(), &caption, canvas.width(), canvas.theme);

        ScreenFrame { titles: &RunTab::TITLES, current: self.tab as usize, notices, keys }
            .render(canvas, score);

        if let (Some(Dialog::Input(pager)), Some(run)) = (&mut self.dialog, &self.run) {
            return frame::render_input(canvas, &run.snapshot.manifest.account, pager);
        }
        let body = canvas.free;
        if self.tab == RunTab::Runs {
            self.runs.render(canvas, self.opened.last());
        } else if let Some((screen, run)) = self.screen() {
            screen.render(canvas, run);
        } else if let Some(folder) = self.opened.last() {
            canvas.note(&format!("Reading {}…", folder.path().display()));
        } else {
            canvas.note("No run is open. Press 5 to pick one, or to start one.");
        }
        canvas.free = body;
        match &mut self.dialog {
            Some(Dialog::Help) => {
                let general =
                    [LEAVING, if self.tab == RunTab::Runs { &[] } else { STEERING }].concat();
                let title = RunTab::TITLES[self.tab as usize];
                frame::render_help(canvas, title, self.tab.help(), RunTab::ALL.len(), &general);
            }
            Some(Dialog::Question(question)) => question.render(canvas),
            Some(Dialog::Start(start)) => start.render(canvas),
            Some(Dialog::Input(_)) | None => {}
        }
    }

    /// The keys of what has the keyboard, and those that work on every screen.
    fn hints(&mut self) -> (Vec<KeyHint>, Vec<KeyHint>) {
        if let Some(dialog) = &self.dialog {
            return (dialog.hints(), vec![]);
        }
        let mut own = match self.tab {
            RunTab::Runs => self.runs.hints(),
            _ => self.screen().map(|(screen, run)| screen.hints(run)).unwrap_or_default(),
        };
        if self.is_typing() {
            return (own, vec![]);
        }
        let Some(run) = self.run.as_ref().filter(|_| self.tab != RunTab::Runs) else {
            return (own, vec![("?", "help"), ("q", "quit")]);
        };
        if self.tab == RunTab::Overview && !self.account().is_empty() {
            own.insert(0, frame::INPUT_KEY);
        }
        if self.tab == RunTab::Gantt && run.timeline.is_some() {
            own.insert(own.len().min(2), ("E", "edit"));
        }
        let status = &run.snapshot.status;
        match status.state {
            SolverState::Running => own.push(("p", "pause")),
            SolverState::Paused if status.failure.is_some() => {
                own.splice(0..0, [("r", "reload"), ("p", "resume")]);
            }
            SolverState::Finished | SolverState::Unreachable => {}
            _ => own.insert(0, ("p", "resume")),
        }
        if !status.state.is_live() {
            return (own, vec![("?", "help"), ("q", "quit")]);
        }
        let is_own = matches!(&self.subject, DashboardTarget::Own(folder) if *folder == run.folder);
        own.push(if is_own { ("ctrl-c", "stop") } else { ("s", "stop") });
        (own, vec![("?", "help"), ("q", "leave running")])
    }
}

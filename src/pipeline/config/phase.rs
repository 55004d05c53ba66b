//! The phases of a config: a script, or a group of phases that run in turn or side by side.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::params::ScriptLoader;
use super::scripted::{ConfiguredScript, PhaseTrigger, name_of};
use super::until::LimitExpressions;
use crate::error::Result;
use crate::formats::{Setting, SettingValue, Settings, SourcePlace};
use crate::script::{Expression, ExpressionKind, VariableUpdateRate};

/// Each has a thread and an engine.
const MAX_ISLANDS: usize = 64;
const MAX_DEPTH: usize = 8;

/// A phase's place in the list of all phases, where members follow their group.
pub type PhaseId = usize;

pub struct ConfigPhase {
    /// What `--set` calls it.
    pub name: String,
    /// Which of several equal islands it is, from 1.
    pub copy: Option<usize>,
    pub place: SourcePlace,
    pub parent: Option<PhaseId>,
    /// Whether it runs at all.
    pub when: Option<Expression>,
    pub until: LimitExpressions,
    pub body: ScriptOrPhaseGroup,
    /// A group's phases or islands, or the strategies that a script steps.
    pub members: Vec<PhaseId>,
}

pub enum ScriptOrPhaseGroup {
    Script(Rc<ConfiguredScript>),
    /// None repeats until the budget is spent.
    Sequence {
        passes: Option<Expression>,
    },
    Islands(MigrationSettings),
}

#[derive(Default)]
pub struct MigrationSettings {
    /// The evaluations of each island between two migrations.
    pub every: Option<Expression>,
    /// The solutions that each island sends to the next.
    pub size: Option<Expression>,
}

/// The kinds of member that a phase can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemberKind {
    Phase,
    Island,
    Strategy,
}

impl MemberKind {
    pub const ALL: [Self; 3] = [Self::Phase, Self::Island, Self::Strategy];

    /// The key of the list that it stands in.
    pub fn key(self) -> &'static str {
        match self {
            Self::Phase => "phase",
            Self::Island => "island",
            Self::Strategy => "strategy",
        }
    }

    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Phase => &["name", "when", "until"],
            Self::Island => &["name", "count", "until"],
            Self::Strategy => &["name"],
        }
    }
}

impl ConfigPhase {
    pub const KEYS: [&str; 13] = [
        "script",
        "name",
        "when",
        "until",
        "objective",
        "params",
        "rules",
        "strategy",
        "phase",
        "repeat",
        "island",
        "count",
        "migration",
    ];

    /// The config as a group, and then every phase in the order of the file.
    pub fn read_all(config: &Settings, loader: &mut ScriptLoader) -> Result<Vec<Self>> {
        let place = SourcePlace::new(&loader.config.source(), 0..0);
        let body = ScriptOrPhaseGroup::Sequence { passes: passes(config, &place)? };
        let (name, until, members) = (String::new(), LimitExpressions::default(), Vec::new());
        let root = Self { name, copy: None, place, parent: None, when: None, until, body, members };
        let mut reader = PhaseReader { phases: vec![root], scripts: BTreeMap::new(), loader };
        reader.members(config, MemberKind::Phase, 0)?;
        Ok(reader.phases)
    }

    /// Its name as it is shown.
    pub fn label(&self) -> String {
        self.copy.map_or_else(|| self.name.clone(), |copy| format!("{} {copy}", self.name))
    }

    pub fn rules(&self) -> &[PhaseTrigger] {
        self.scripted().map_or(&[], |scripted| &scripted.rules)
    }

    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.rules().iter().map(|rule| rule.name.as_str())
    }

    pub fn scripted(&self) -> Option<&ConfiguredScript> {
        if let ScriptOrPhaseGroup::Script(scripted) = &self.body { Some(scripted) } else { None }
    }
}

struct PhaseReader<'r, 'a, 'files> {
    phases: Vec<ConfigPhase>,
    /// By the address of their setting. Each island reads the whole config on a thread of its own,
    /// so equal islands share their scripts, or n of them would compile n² times.
    scripts: BTreeMap<usize, Rc<ConfiguredScript>>,
    loader: &'r mut ScriptLoader<'a, 'files>,
}

impl PhaseReader<'_, '_, '_> {
    fn members(&mut self, table: &Settings, role: MemberKind, parent: PhaseId) -> Result<()> {
        let Some(list) = table.get(role.key()) else { return Ok(()) };
        let settings = member_list(list, role)?;
        if settings.is_empty() {
            return Err(list.place.error(format!("this list has no {}", role.key())));
        }
        for setting in settings {
            let count = setting.table()?.read("count", |count| self.count(count))?.unwrap_or(1);
            for copy in 1..=count {
                self.phase(setting, role, parent, (count > 1).then_some(copy))?;
            }
        }
        Ok(())
    }

    fn count(&self, setting: &Setting) -> Result<usize> {
        let variables = self.loader.engine.host().shared().variables;
        let count = setting
            .expression(ExpressionKind::Number, VariableUpdateRate::Run)?
            .value(&variables)?
            .round();
        if !(1.0..=MAX_ISLANDS as f64).contains(&count) {
            let error = setting
                .place
                .error(format!("`count` must be from 1 to {MAX_ISLANDS}, not {count}"));
            return Err(error.help(format!("cap it, as in \"min(threads, {MAX_ISLANDS})\"")));
        }
        Ok(count as usize)
    }

    fn phase(
        &mut self,
        setting: &Setting,
        role: MemberKind,
        parent: PhaseId,
        copy: Option<usize>,
    ) -> Result<()> {
        let (table, place) = (setting.table()?, &setting.place);
        table.only(&ConfigPhase::KEYS, "a phase")?;
        let (of_members, keys): (_, &[_]) = match (table.get("phase"), table.get("island")) {
            _ if table.get("script").is_some() || role == MemberKind::Strategy => {
                (MemberKind::Strategy, &["script", "objective", "params", "rules", "strategy"])
            }
            (Some(_), _) => (MemberKind::Phase, &["phase", "repeat"]),
            (None, Some(_)) => (MemberKind::Island, &["island", "migration"]),
            (None, None) => return Err(no_script(place)),
        };
        refuse_misplaced(table, &[keys, role.keys()].concat())?;
        self.check_nesting(parent, of_members, place)?;

        let name = name_of(table, "script")?.ok_or_else(|| no_script(place))?;
        let body = match of_members {
            MemberKind::Strategy => {
                let script = table.get("script").ok_or_else(|| no_script(place))?;
                let key = std::ptr::from_ref(script).addr();
                if !self.scripts.contains_key(&key) {
                    let read = ConfiguredScript::read(table, script, &name, self.loader)?;
                    self.scripts.insert(key, Rc::new(read));
                }
                ScriptOrPhaseGroup::Script(Rc::clone(&self.scripts[&key]))
            }
            MemberKind::Phase => ScriptOrPhaseGroup::Sequence { passes: passes(table, place)? },
            MemberKind::Island => {
                ScriptOrPhaseGroup::Islands(table.read("migration", migration)?.unwrap_or_default())
            }
        };
        let id = self.phases.len();
        self.phases[parent].members.push(id);
        self.phases.push(ConfigPhase {
            when: table.read("when", |when| {
                when.expression(ExpressionKind::Condition, VariableUpdateRate::Phase)
            })?,
            until: table.read("until", LimitExpressions::of_phase)?.unwrap_or_default(),
            place: place.clone(),
            parent: Some(parent),
            members: Vec::new(),
            name,
            copy,
            body,
        });
        if let Some(share) =
            self.phases[id].until.share.as_ref().filter(|_| role == MemberKind::Island)
        {
            let error =
                share.place().error("an island cannot have a `share`: all islands get equal parts");
            return Err(error.help("give the `share` to the phase that holds them"));
        }
        self.members(table, of_members, id)
    }

    fn check_nesting(
        &self,
        parent: PhaseId,
        of_members: MemberKind,
        place: &SourcePlace,
    ) -> Result<()> {
        let holders = || std::iter::successors(Some(parent), |&id| self.phases[id].parent);
        let is_islands =
            |id: PhaseId| matches!(self.phases[id].body, ScriptOrPhaseGroup::Islands(_));
        if holders().count() > MAX_DEPTH {
            Err(place.error(format!("phases are nested more than {MAX_DEPTH} deep")))
        } else if of_members == MemberKind::Island && holders().any(is_islands) {
            Err(place.error("an island cannot hold islands").help("list them all side by side"))
        } else if is_islands(parent) && self.phases[parent].members.len() == MAX_ISLANDS {
            Err(place.error(format!("a phase may have {MAX_ISLANDS} islands at most")))
        } else {
            Ok(())
        }
    }
}

pub fn member_list(list: &Setting, role: MemberKind) -> Result<&[Setting]> {
    let (key, holder) = (role.key(), if role == MemberKind::Phase { "" } else { "phase." });
    list.list().map_err(|error| error.help(format!("begin each {key} with `[[{holder}{key}]]`")))
}

fn no_script(place: &SourcePlace) -> crate::Error {
    let error = place.error("this phase has no `script`");
    error.help("name a built-in script or a file, as in `script = \"pso\"`")
}

fn refuse_misplaced(table: &Settings, fitting: &[&str]) -> Result<()> {
    let Some((key, _)) = table.0.iter().find(|(key, _)| !fitting.contains(&key.name.as_str()))
    else {
        return Ok(());
    };
    let remedy = match key.name.as_str() {
        "count" => "it belongs to an island, under `[[phase.island]]`",
        "repeat" => "it belongs at the top of the config, or to a group of `[[phase.phase]]`",
        "migration" => "it belongs to the phase that holds the `[[phase.island]]`",
        "when" | "until" => "it belongs to the phase that holds this one",
        "phase" | "island" => "a phase has one of `script`, `phase` and `island`",
        _ => "it belongs to a phase with a `script`",
    };
    Err(key.place.error(format!("`{}` is not allowed here", key.name)).help(remedy))
}

fn passes(table: &Settings, place: &SourcePlace) -> Result<Option<Expression>> {
    match table.get("repeat") {
        Some(Setting { value: SettingValue::Bool(true), .. }) => Ok(None),
        None | Some(Setting { value: SettingValue::Bool(false), .. }) => {
            Ok(Some(Expression::constant(1.0, ExpressionKind::Number, place)))
        }
        Some(count) => {
            count.expression(ExpressionKind::Number, VariableUpdateRate::Phase).map(Some)
        }
    }
}

fn migration(setting: &Setting) -> Result<MigrationSettings> {
    let table = setting.table()?.only(&["every", "size"], "`migration`")?;
    let number = |key| {
        table.read(key, |given| given.expression(ExpressionKind::Number, VariableUpdateRate::Phase))
    };
    Ok(MigrationSettings { every: number("every")?, size: number("size")? })
}

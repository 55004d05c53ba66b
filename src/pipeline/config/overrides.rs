//! `--set KEY=VALUE`: edits to a config before it is read, so they are checked like the rest.

use super::metrics;
use super::phase::{ConfigPhase, MemberKind};
use super::scripted::{PhaseTrigger, name_of};
use super::spec::RunRequest;
use crate::error::{Result, SourceText};
use crate::formats::{Setting, SettingKey, SettingValue, Settings, SourcePlace};
use crate::script::SourceFile;

/// The keys of a config that are not its phases'.
const OF_THE_RUN: [&str; 4] = ["objective", "pareto", "stop", "repeat"];

pub fn apply(config: &mut Settings, assignment: &str) -> Result<()> {
    let source = SourceText::new("--set", assignment);
    let Some((path, value)) = assignment.split_once('=') else {
        return Err(SourcePlace::whole(&source)
            .error("expected KEY=VALUE")
            .help("as in `pso.size=40`"));
    };
    let setting = Setting::parse_tail(&source, assignment.len() - value.trim_start().len())?;
    let mut start = 0;
    let keys = Vec::from_iter(path.split('.').map(|name| {
        let place = SourcePlace::new(&source, start..start + name.len());
        start += name.len() + 1;
        SettingKey { name: name.trim().into(), place }
    }));
    let (first, rest) = (&keys[0], &keys[1..]);
    if first.name == "metrics" {
        let (metric, rest) = keys.split_at(keys.len().min(2));
        let is_parameter = rest.first().is_some_and(|key| !metrics::KEYS.contains(&&*key.name));
        let params = is_parameter.then(|| SettingKey { name: "params".into(), ..first.clone() });
        return insert(config, &[metric, params.as_slice(), rest].concat(), &setting);
    }
    if OF_THE_RUN.contains(&first.name.as_str()) {
        return insert(config, &keys, &setting);
    }

    let mut names = Vec::new();
    each_phase(config, &mut |phase| {
        names.extend(name(phase, "script").filter(|name| !names.contains(name)));
        Ok(())
    })?;
    if rest.is_empty() {
        let error = first.place.error(format!("`{}` does not name a setting", first.name));
        let remedy = format!("write `PHASE.{}=…`, with one of: {}", first.name, names.join(", "));
        return Err(error.help(remedy));
    }
    if !names.contains(&first.name) {
        let error = first.place.error(format!("unknown phase `{}`", first.name));
        return Err(error.suggest(&first.name, names.iter().map(String::as_str)));
    }
    each_phase(config, &mut |phase| {
        let is_meant = name(phase, "script").as_ref() == Some(&first.name);
        if is_meant { in_phase(phase, rest, &setting) } else { Ok(()) }
    })
}

/// Visits every phase, island and strategy that `holder` holds, however deep.
fn each_phase(
    holder: &mut Settings,
    visit: &mut dyn FnMut(&mut Settings) -> Result<()>,
) -> Result<()> {
    for role in MemberKind::ALL {
        for phase in tables(holder, role.key()) {
            each_phase(phase, visit)?;
            visit(phase)?;
        }
    }
    Ok(())
}

/// Refuses an assignment to a setting that is fixed when a run starts.
pub fn refuse_fixed(assignment: &str) -> Result<()> {
    let (first, place) =
        (first_key(assignment), SourcePlace::whole(&SourceText::new("--set", assignment)));
    let remedy = match first {
        "stop" => "pause it, and resume it with `--time`, `--iterations` or another limit",
        "objective" | "pareto" => "fork it with `--objective` or `--pareto`",
        "metrics" => "fork it with this `--set`",
        _ => return Ok(()),
    };
    Err(place.error(format!("`{first}` cannot be changed during a run")).help(remedy))
}

/// Whether a value was given by an assignment, and not in the config.
pub fn is_override(place: &SourcePlace) -> bool {
    place.file() == "--set"
}

/// What stands before the `=`.
pub fn key(assignment: &str) -> &str {
    assignment.split('=').next().unwrap_or_default().trim()
}

/// The phase, or the key of the config, that an assignment is for.
pub fn first_key(assignment: &str) -> &str {
    assignment.split(['.', '=']).next().unwrap_or_default().trim()
}

fn in_phase(phase: &mut Settings, keys: &[SettingKey], setting: &Setting) -> Result<()> {
    let (first, rest) = (&keys[0], &keys[1..]);
    if rest.is_empty() || ConfigPhase::KEYS.contains(&first.name.as_str()) {
        return key_or_parameter(phase, &ConfigPhase::KEYS, keys, setting);
    }
    let rules = Vec::from_iter(tables(phase, "rules").filter_map(|rule| name(rule, "apply")));
    if !rules.contains(&first.name) {
        let error = first.place.error(format!("unknown rule or table `{}`", first.name));
        let known = rules.iter().map(String::as_str).chain(["until", "params"]);
        return Err(error.suggest(&first.name, known));
    }
    named(phase, "rules", "apply", first)
        .try_for_each(|rule| key_or_parameter(rule, &PhaseTrigger::KEYS, rest, setting))
}

/// What is not one of a table's own keys is one of its `params`.
fn key_or_parameter(
    table: &mut Settings,
    own: &[&str],
    keys: &[SettingKey],
    setting: &Setting,
) -> Result<()> {
    if own.contains(&keys[0].name.as_str()) {
        return insert(table, keys, setting);
    }
    let params = SettingKey { name: "params".into(), place: keys[0].place.clone() };
    insert(table, &[&[params], keys].concat(), setting)
}

fn insert(table: &mut Settings, keys: &[SettingKey], setting: &Setting) -> Result<()> {
    let (key, rest) = (&keys[0], &keys[1..]);
    let index = table.0.iter().position(|(known, _)| known.name == key.name).unwrap_or_else(|| {
        let empty =
            Setting { value: SettingValue::Table(Settings::default()), place: key.place.clone() };
        table.0.push((key.clone(), empty));
        table.0.len() - 1
    });
    match &mut table.0[index].1 {
        slot if rest.is_empty() => *slot = setting.clone(),
        Setting { value: SettingValue::Table(inner), .. } => insert(inner, rest, setting)?,
        _ => return Err(key.place.error(format!("`{}` is not a table", key.name))),
    }
    Ok(())
}

/// The tables in the list under `key`. Whatever else is there is refused when the config is read.
fn tables<'a>(
    table: &'a mut Settings,
    key: &str,
) -> impl Iterator<Item = &'a mut Settings> + use<'a> {
    let items = match table.0.iter_mut().find(|(known, _)| known.name == key) {
        Some((_, Setting { value: SettingValue::List(items), .. })) => items.as_mut_slice(),
        _ => &mut [],
    };
    items.iter_mut().filter_map(|item| match &mut item.value {
        SettingValue::Table(table) => Some(table),
        _ => None,
    })
}

fn named<'a>(
    table: &'a mut Settings,
    list: &str,
    script_key: &str,
    wanted: &SettingKey,
) -> impl Iterator<Item = &'a mut Settings> {
    tables(table, list).filter(move |item| name(item, script_key).as_ref() == Some(&wanted.name))
}

fn name(table: &Settings, script_key: &str) -> Option<String> {
    name_of(table, script_key).ok().flatten()
}

/// A config that does what this one does with these overrides. Its comments are lost.
pub fn rewritten(config: &SourceFile, assignments: &[String]) -> Result<toml::Table> {
    let mut table = Settings::parse(&config.source())?;
    assignments.iter().try_for_each(|assignment| apply(&mut table, assignment))?;
    Ok(plain_table(&table))
}

fn plain_table(Settings(entries): &Settings) -> toml::Table {
    entries.iter().map(|(key, setting)| (key.name.clone(), plain(setting))).collect()
}

fn plain(setting: &Setting) -> toml::Value {
    match &setting.value {
        &SettingValue::Number(number) if number == number as i64 as f64 => (number as i64).into(),
        &SettingValue::Number(number) => number.into(),
        &SettingValue::Bool(flag) => flag.into(),
        SettingValue::Text(text) => text.as_str().into(),
        SettingValue::List(items) => Vec::from_iter(items.iter().map(plain)).into(),
        SettingValue::Table(table) => plain_table(table).into(),
    }
}

impl RunRequest {
    /// With settings that are changed after the start, each in place of any earlier for its key.
    pub fn with(mut self, assignments: &[String]) -> Result<Self> {
        for assignment in assignments {
            refuse_fixed(assignment)?;
            self.overrides.retain(|earlier| key(earlier) != key(assignment));
            self.overrides.push(assignment.clone());
        }
        Ok(self)
    }
}

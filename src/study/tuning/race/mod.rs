//! Iterated racing, after irace (López-Ibáñez and others, 2016): each round draws candidates near
//! the best of the round before, and races them against those.

mod candidates;
mod ranges;
mod round;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::Serialize;

use self::candidates::{CandidateConfig, CandidateConfigs};
use self::ranges::{ParameterRange, SamplingSpread, weighted};
use self::round::{FIRST_TEST, RoundLimits};
use super::candidates::{SettingCheck, tuned_keys, variant_with};
use crate::error::{Error, Result};
use crate::formats::Setting;
use crate::search::{RandomStreams, Rng};
use crate::study::file::whole;
use crate::study::{ConfigVariant, StudyShop, TuningRoundRunner};

pub const KEYS: [&str; 4] = ["ranges", "runs", "seed", "test"];
/// The level of the tests that drop candidates.
const LEVEL: f64 = 0.05;
/// After so many draws of known settings in a row, there are taken to be no others.
const ATTEMPTS: usize = 100;
const MOST_RUNS: u64 = 1_000_000;

#[derive(Clone, Debug)]
pub struct RacingTuner {
    ranges: Vec<(String, ParameterRange)>,
    /// The most that it makes.
    pub runs: usize,
    seed: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct RacingResult {
    pub runs: usize,
    pub failed: usize,
    pub shops: Vec<String>,
    #[serde(rename = "settings")]
    pub parameters: Vec<String>,
    pub rounds: Vec<RoundSummary>,
    /// The settings that were left at the end, the winner first. The untuned config has none.
    pub elites: Vec<Vec<String>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RoundSummary {
    pub candidates: usize,
    /// Each is a shop with a seed.
    pub heats: usize,
    pub runs: usize,
    pub survivors: usize,
    pub leader: Vec<String>,
}

impl RacingTuner {
    pub fn read(section: &Setting, check_value: SettingCheck) -> Result<Self> {
        let table = section.table()?.only(&KEYS, "`[race]`")?;
        let range = |(key, given): (String, _)| {
            Ok((key.clone(), ParameterRange::read(&key, given, check_value)?))
        };
        let ranges =
            tuned_keys(section, "ranges")?.into_iter().map(range).collect::<Result<_>>()?;
        let seed = table.read("seed", |seed| whole(seed, 0))?.unwrap_or(1);
        let race = Self { ranges, runs: 0, seed };
        // In each round, more candidates than may stay must get beyond the first test.
        let fewest = race.rounds() * (race.rounds() + 2) * (FIRST_TEST + 2);
        let runs = table.read("runs", |given| match whole(given, fewest as u64)? {
            runs @ ..=MOST_RUNS => Ok(runs as usize),
            _ => Err(given.place.error(format!("a race has at most {MOST_RUNS} runs"))),
        })?;
        Ok(Self { runs: runs.unwrap_or((200 * race.ranges.len()).max(1_000)), ..race })
    }

    /// How many are planned, and also how many elites go from one to the next.
    fn rounds(&self) -> usize {
        2 + self.ranges.len().ilog2() as usize
    }

    pub fn run(
        &self,
        base: &ConfigVariant,
        shops: &[Arc<StudyShop>],
        runner: &mut dyn TuningRoundRunner,
    ) -> Result<RacingResult> {
        let mut streams = RandomStreams::new(self.seed);
        let (mut pool, mut rng) =
            (CandidateConfigs::new(shops, runner, streams.fresh()), streams.fresh());
        let variant = variant_with(base, &[]);
        pool.candidates.push(CandidateConfig {
            variant,
            settings: Vec::new(),
            drawn_values: Vec::new(),
        });
        let (mut elites, mut known, mut rounds) = (vec![0], 0, Vec::<RoundSummary>::new());
        let mut spread = SamplingSpread { deviation: 0.5, inheritance: 0.0 };
        loop {
            // What a round leaves goes to the later ones, and to further rounds after the last.
            let (number, spent) = (rounds.len() + 1, pool.runs());
            let rounds_left = self.rounds().saturating_sub(rounds.len()).max(1);
            let runs = (self.runs - spent) / rounds_left;
            let heats = (FIRST_TEST + number.min(5)).max(known + 1);
            let wanted = ((runs + elites.len() * known) / heats).saturating_sub(elites.len());
            if number > 1 {
                spread.deviation *= (wanted.max(2) as f64).powf(-1.0 / self.ranges.len() as f64);
                spread.inheritance = rounds.len() as f64 / self.rounds().max(number) as f64;
            }
            let draw = |_| self.add_candidate(&mut pool, base, &elites, spread, &mut rng);
            let newcomers = Vec::from_iter((0..wanted).map_while(draw));
            // Without newcomers, the runs that are left decide among the elites.
            let is_last = newcomers.is_empty();
            let (finalists, limit) =
                if is_last { (1, self.runs) } else { (self.rounds(), spent + runs) };
            if is_last && elites.len() == 1 {
                break;
            }
            let limits = RoundLimits { level: LEVEL, finalists, runs: limit, is_last };
            let finish = round::race(&mut pool, &elites, &newcomers, known, &limits)?;
            if pool.runs() == spent {
                break;
            }
            rounds.push(RoundSummary {
                candidates: elites.len() + newcomers.len(),
                heats: finish.heats,
                runs: pool.runs() - spent,
                survivors: finish.survivors.len(),
                leader: pool.candidates[finish.survivors[0]].settings.clone(),
            });
            elites = finish.survivors.into_iter().take(self.rounds()).collect();
            known = known.max(finish.heats);
            refuse_if_all_failed(&pool)?;
            if is_last {
                break;
            }
        }
        Ok(RacingResult {
            runs: pool.runs(),
            failed: pool.failures().count(),
            shops: shops.iter().map(|shop| shop.name.clone()).collect(),
            parameters: self.ranges.iter().map(|(key, _)| key.clone()).collect(),
            rounds,
            elites: elites.iter().map(|&elite| pool.candidates[elite].settings.clone()).collect(),
        })
    }

    /// Adds a candidate that is new, from a parent that is the likelier the better it is.
    fn add_candidate(
        &self,
        pool: &mut CandidateConfigs,
        base: &ConfigVariant,
        elites: &[usize],
        spread: SamplingSpread,
        rng: &mut Rng,
    ) -> Option<usize> {
        let weights = Vec::from_iter((1..=elites.len()).rev().map(|weight| weight as f64));
        let draw = |attempt: usize| {
            // Where the near settings are used up, the search widens again.
            let parent = &pool.candidates[elites[weighted(&weights, rng)]].drawn_values;
            let widened = SamplingSpread {
                deviation: spread.deviation.max(attempt as f64 / ATTEMPTS as f64),
                ..spread
            };
            let drawn =
                |(index, (_, range)): (usize, &(String, ParameterRange))| match parent.get(index) {
                    Some(drawn) => drawn.sample_near(widened, rng),
                    None => range.sample_uniformly(rng),
                };
            let drawn_values = Vec::from_iter(self.ranges.iter().enumerate().map(drawn));
            let assignment = |((key, range), drawn): (&(String, ParameterRange), _)| {
                format!("{key}={}", range.value(drawn))
            };
            let settings = Vec::from_iter(self.ranges.iter().zip(&drawn_values).map(assignment));
            let is_new = pool.candidates.iter().all(|known| known.settings != settings);
            is_new.then(|| CandidateConfig {
                variant: variant_with(base, &settings),
                settings,
                drawn_values,
            })
        };
        let candidate = (0..ATTEMPTS).find_map(draw)?;
        pool.candidates.push(candidate);
        Some(pool.candidates.len() - 1)
    }
}

fn refuse_if_all_failed(pool: &CandidateConfigs) -> Result<()> {
    if pool.failures().count() < pool.runs() {
        return Ok(());
    }
    let cause = pool.failures().filter_map(|row| row.failure.as_deref()).min();
    Err(Error::failure(format!("every run of the race has failed: {}", cause.unwrap_or_default())))
}

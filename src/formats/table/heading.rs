//! What a column's heading says: a name, and maybe the unit of the numbers below it.

use crate::formats::times::parse_unit;
use crate::shop::Unit;
use crate::text::narrowed;

/// Words that an ERP puts around a name without changing it, as in `Est Setup Hrs` or `WO Qty`.
const QUALIFIERS: &str = "planned plan std standard est estimated expected order orders wo mo job \
    op oper opr operation operations production prod required req target net to of the make \
    produce manufacture build work head dtl calculated routing line main default short value \
    element soll be produced original doc";
/// A duration under one of these headings is the system's own result for the whole operation.
const WHOLE_DURATIONS: &str = "expectedduration durationexpected timerequired requiredtime \
    expectedtimerequired expectedcapacityneed timeinmins duréeprévue";
/// Under one of these it is the run time for the whole quantity.
const TOTAL_RUN_TIMES: &str = "estrunhrs estrunhours estprodhrs estprodhours estproductionhours";
/// Brackets with none of these words hold a label, such as SAP's `(RSTZE)`, and no unit.
const OTHER_UNITS: &str = "/ per pro je week weeks wk wks woche wochen month months year years shift \
    shifts schicht ms tmu im std kg g t lb lbs oz pcs pieces";
const PIECES: &str = "piece pieces pc pcs pce part parts ea unit units item items qty st stk stück";

#[derive(Debug, PartialEq)]
pub struct ColumnHeading {
    /// In lower case, without spaces, punctuation and what stands in brackets.
    pub name: String,
    /// The words of the name.
    pub words: Vec<String>,
    /// The same without a unit at the end.
    pub stem: Vec<String>,
    pub measure: UnitOfMeasure,
    /// The parts between slashes, as in `Work Orders/Status`.
    pub segments: Vec<Vec<String>>,
}

/// What a heading, a cell or a column of units says of a number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UnitOfMeasure {
    pub unit: Option<Unit>,
    /// The unit before the colon in `1:30`.
    pub clock: Option<Unit>,
    pub basis: Option<DurationBasis>,
    /// Something was said that is none of these.
    pub is_unknown: bool,
}

/// How much work a duration is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DurationBasis {
    Pieces(u32),
    /// The number counts the pieces that are made in one unit of time.
    Rate,
    Batch,
    /// The operation's whole quantity.
    Total,
    /// The whole quantity, with the setup and the machine's efficiency.
    Inclusive,
}

impl ColumnHeading {
    pub fn parse(text: &str) -> Self {
        let text = narrowed(&text[..text.floor_char_boundary(200)]);
        let (outside, inside) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let mut stem = tokens(outside);
        let words = Vec::from_iter(stem.iter().filter(|word| *word != "/").cloned());
        let suffix = (0..stem.len()).find_map(|at| {
            let measure = UnitOfMeasure::of_words(&stem[at..], false);
            measure.is_stated().then_some((at, measure))
        });
        stem.truncate(suffix.map_or(stem.len(), |(at, _)| at));
        // Beside English words, `std` means standard and not Stunden.
        let is_german = !words.iter().any(|word| ["time", "run", "setup"].contains(&&**word));
        let inside = tokens(inside);
        let mut bracketed = UnitOfMeasure::of_words(&inside, is_german);
        bracketed.is_unknown &= inside.iter().any(|word| is_among(word, OTHER_UNITS));
        let mut measure = bracketed.or(suffix.map(|(_, measure)| measure).unwrap_or_default());

        if stem.iter().any(|word| word == "total" || word.starts_with("gesamt")) {
            measure.basis = measure.basis.or(Some(DurationBasis::Total));
        }
        // Epicor's lead time of a subcontractor.
        if words.concat() == "daysout" {
            measure.unit = Some(Unit::Day);
        }
        let segments = stem.split(|word| word == "/").filter(|part| part.len() < stem.len());
        let segments = segments.map(<[String]>::to_vec).collect();
        stem.retain(|word| !["/", "total", "gesamt"].contains(&&**word));
        let names = [stem.concat(), words.concat()];
        // ERPNext names the table of an order's operations in brackets, and SAP the field.
        let label = inside.concat();
        if names
            .iter()
            .any(|name| WHOLE_DURATIONS.split_ascii_whitespace().any(|it| name.ends_with(it)))
            || is_among(&label, "operations workorderoperation")
        {
            measure.basis = Some(DurationBasis::Inclusive);
        } else if TOTAL_RUN_TIMES.split(' ').any(|it| names[1].ends_with(it)) || label == "beaze" {
            measure.basis = Some(DurationBasis::Total);
        }
        Self { name: words.concat(), words, stem, measure, segments }
    }

    /// Whether any of its words is in `list`. A long word also counts within a compound.
    pub fn has_any(&self, list: &str) -> bool {
        let matches = |word: &str, known: &str| {
            word == known
                || word.strip_suffix('s') == Some(known)
                || (known.len() >= 7 && self.name.contains(known))
        };
        list.split_ascii_whitespace().any(|known| self.words.iter().any(|it| matches(it, known)))
    }
}

/// What is left of `words` as qualifiers are taken from their ends, longest first.
pub fn without_qualifiers(words: &[String]) -> impl Iterator<Item = String> {
    let leading = words.iter().take_while(|word| is_qualifier(word)).count();
    let trailing = words.iter().rev().take_while(|word| is_qualifier(word)).count();
    let parts = (0..=leading).flat_map(move |from| {
        (0..=trailing).filter_map(move |cut| words.get(from..words.len() - cut))
    });
    parts.skip(1).map(<[String]>::concat)
}

pub fn is_qualifier(word: &str) -> bool {
    is_among(word, QUALIFIERS)
}

pub fn is_among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

impl UnitOfMeasure {
    /// Reads `min`, `[h]`, `hours per 100`, `pcs/h` or `hh:mm`.
    pub fn of(text: &str) -> Self {
        Self::of_words(&tokens(&narrowed(text)), true)
    }

    fn of_words(words: &[String], is_german: bool) -> Self {
        let words = words.iter().flat_map(|word| match word.as_str() {
            "in" | "decimal" => vec![],
            "per" | "pro" | "je" => vec!["/"],
            "each" => vec!["/", "piece"],
            "pph" | "uph" => vec!["piece", "/", "h"],
            "std" if is_german => vec!["h"],
            word => vec![word],
        });
        let words = Vec::from_iter(words);
        let clock = |unit| Some(Self { clock: Some(unit), ..Self::default() });
        let with = |unit: &[&str], basis| match unit {
            [] => Some(Self { basis, ..Self::default() }),
            [word] => Some(Self { unit: Some(parse_unit(word)?), basis, ..Self::default() }),
            _ => None,
        };
        let measure = match words[..] {
            ["h" | "hh", "mm"] | ["h" | "hh", "mm", "ss"] => clock(Unit::Hour),
            ["m" | "mm" | "min", "ss" | "sec"] => clock(Unit::Minute),
            ["fixed" | "total", unit] | [unit, "fixed" | "total"] => {
                with(&[unit], Some(DurationBasis::Total))
            }
            [pieces, "/", unit] if is_among(pieces, PIECES) => {
                with(&[unit], Some(DurationBasis::Rate))
            }
            _ => match words.iter().position(|&word| word == "/") {
                Some(0) if words.len() == 2 && parse_unit(words[1]).is_some() => {
                    with(&words[1..], Some(DurationBasis::Rate))
                }
                Some(at) => {
                    DurationBasis::of(&words[at + 1..]).and_then(|it| with(&words[..at], Some(it)))
                }
                None => with(&words, None),
            },
        };
        measure.unwrap_or(Self { is_unknown: true, ..Self::default() })
    }

    /// The format codes of Epicor's production standards.
    pub fn of_code(code: &str) -> Self {
        Self::of(match &*code.to_lowercase() {
            "hp" => "h/pc",
            "mp" => "min/pc",
            "ph" => "pcs/h",
            "pm" => "pcs/min",
            "hr" => "fixed h",
            _ => code,
        })
    }

    pub fn is_stated(self) -> bool {
        !self.is_unknown && self != Self::default()
    }

    /// With what it leaves unsaid taken from `other`.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self {
            unit: self.unit.or(other.unit),
            clock: self.clock.or(other.clock),
            basis: self.basis.or(other.basis),
            is_unknown: self.is_unknown || other.is_unknown,
        }
    }
}

impl DurationBasis {
    /// Reads what follows `per`.
    fn of(words: &[&str]) -> Option<Self> {
        let count = |word: &str| match word {
            "hundred" | "c" => Some(100),
            "thousand" | "k" => Some(1_000),
            _ => word.parse().ok().filter(|&count| count > 0),
        };
        match *words {
            [word] if is_among(word, PIECES) => Some(Self::Pieces(1)),
            ["batch" | "lot" | "load" | "cycle" | "charge" | "los"] => Some(Self::Batch),
            ["job" | "order" | "op" | "operation" | "run" | "auftrag"] => Some(Self::Total),
            [number] => count(number).map(Self::Pieces),
            [number, "000"] => count(number)?.checked_mul(1_000).map(Self::Pieces),
            [number, word] if is_among(word, PIECES) => count(number).map(Self::Pieces),
            _ => None,
        }
    }
}

/// Whether the word is a unit that counts pieces.
pub fn counts_pieces(word: &str) -> bool {
    is_among(&squeeze(word), PIECES) || is_among(&squeeze(word), "each nos kg g t lb lbs l")
}

/// The words and slashes of `Run Time`, `run_time` or `RunHrs/100`, in lower case.
fn tokens(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in text.chars() {
        let changes_kind = last.is_numeric() != c.is_numeric();
        if (last.is_lowercase() && c.is_uppercase()) || changes_kind || c == '/' || last == '/' {
            spaced.push(' ');
        }
        spaced.extend(if c.is_alphanumeric() || c == '/' { c } else { ' ' }.to_lowercase());
        last = c;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Only the letters and digits of a heading or a title, in lower case.
pub fn squeeze(text: &str) -> String {
    tokens(&narrowed(text)).concat().replace('/', "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_in_brackets_or_at_the_end() {
        use {DurationBasis::*, Unit::*};
        for (text, stem, unit, basis) in [
            ("Run Time （min）", "runtime", Some(Minute), None),
            ("SetupHrs", "setup", Some(Hour), None),
            ("cycle_time_sec_per_piece", "cycletime", Some(Second), Some(Pieces(1))),
            ("Run (pcs/h)", "run", Some(Hour), Some(Rate)),
            ("Parts per Hour", "", Some(Hour), Some(Rate)),
            ("Run (min/100)", "run", Some(Minute), Some(Pieces(100))),
            ("Run Hrs/1,000", "run", Some(Hour), Some(Pieces(1_000))),
            ("Time per batch (h)", "time", Some(Hour), Some(Batch)),
            ("Total Run Time (min)", "runtime", Some(Minute), Some(Total)),
            ("Dauer (Std.)", "dauer", Some(Hour), None),
        ] {
            let ColumnHeading { stem: found, measure, .. } = ColumnHeading::parse(text);
            assert_eq!((&*found.concat(), measure.unit, measure.basis), (stem, unit, basis));
        }
        assert_eq!(ColumnHeading::parse("Duration [mm:ss]").measure.clock, Some(Minute));
        assert!(ColumnHeading::parse("Run (weeks)").measure.is_unknown);
    }
}

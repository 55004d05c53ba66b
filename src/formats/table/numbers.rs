//! Numbers with a decimal point or a decimal comma, and any mark between their thousands.

use crate::formats::number::parse_number;
use crate::text::narrowed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl DecimalMark {
    pub const ALL: [Self; 2] = [Self::Point, Self::Comma];

    /// The number, if the text is one with this mark.
    pub fn read(self, text: &str) -> Option<f64> {
        let (mark, grouper) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        if text.bytes().all(|byte| byte.is_ascii_digit() || char::from(byte) == mark) {
            return parse_number(&text.replace(',', "."));
        }
        let text = narrowed(text).replace('−', "-");
        let (whole, decimals) = text.split_once(mark).unwrap_or((&text, ""));
        let groups = Vec::from_iter(whole.split([grouper, ' ', '\'', '’']));
        if let [first, others @ ..] = &groups[..]
            && !others.is_empty()
        {
            let first = first.trim_start_matches(['-', '+']);
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            let is_thousands =
                |group: &&str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
            if !leads || !others.iter().all(is_thousands) {
                return None;
            }
        }
        let point = if decimals.is_empty() { "" } else { "." };
        parse_number(&format!("{}{point}{decimals}", groups.concat()))
    }

    /// The number with the settled `mark`. Without one, an ambiguous text gives both readings.
    pub fn read_with(mark: Option<Self>, text: &str) -> Result<Option<f64>, [f64; 2]> {
        match (Self::ALL.map(|mark| mark.read(text)), mark) {
            ([Some(point), Some(comma)], None) if point != comma => Err([point, comma]),
            ([_, Some(value)], Some(Self::Comma)) => Ok(Some(value)),
            ([point, comma], _) => Ok(point.or(comma)),
        }
    }

    /// The mark that a number must have, if only one makes sense of it.
    pub fn shown_by(text: &str) -> Option<Self> {
        match Self::ALL.map(|mark| text.contains(['.', ',']) && mark.read(text).is_some()) {
            [true, false] => Some(Self::Point),
            [false, true] => Some(Self::Comma),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_has_one_reading_or_two_or_none() {
        for (text, with_point, with_comma) in [
            ("12", Some(12.0), Some(12.0)),
            ("1.25e+01", Some(12.5), None),
            ("0,125", None, Some(0.125)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234,5", None, Some(1234.5)),
            ("1\u{a0}234,5", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("１２.５", Some(12.5), None),
            ("1,2,3", None, None),
            ("12 5", None, None),
            ("NaN", None, None),
        ] {
            assert_eq!(
                DecimalMark::ALL.map(|mark| mark.read(text)),
                [with_point, with_comma],
                "{text}"
            );
        }
    }
}

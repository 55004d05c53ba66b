//! Small helpers for text that people read.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// `text` with everything that could steer a terminal replaced, one character for one.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let shown = text.chars().map(|c| match c {
        '\t' | '\n' | '\r' => ' ',
        c if steers(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    });
    Cow::Owned(shown.collect())
}

/// `text` with an ellipsis for its middle, if it has more characters than `most`.
pub fn abridged(text: &str, most: usize) -> Cow<'_, str> {
    let places = || text.char_indices().map(|(at, _)| at);
    match places().nth(most / 2).zip(places().nth_back(most / 2 - 1)) {
        Some((head, tail)) if head < tail => format!("{}…{}", &text[..head], &text[tail..]).into(),
        _ => text.into(),
    }
}

/// A length of time in its two largest units: `4.2s`, `3m05s`, `2h10m`, `3d04h`.
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..60 => format!("{seconds:.1}s"),
        60..3_600 => format!("{}m{:02}s", whole / 60, whole % 60),
        3_600..86_400 => format!("{}h{:02}m", whole / 3_600, whole / 60 % 60),
        _ => format!("{}d{:02}h", whole / 86_400, whole / 3_600 % 24),
    }
}

/// A [`duration`] without a part that is zero: `5s`, `2m`, `1h30m`.
pub fn round_duration(seconds: f64) -> String {
    let text = duration(seconds).replace(".0s", "s");
    let is_zero = |part| text.strip_suffix(part);
    ["00s", "00m", "00h"].into_iter().find_map(is_zero).unwrap_or(&text).into()
}

/// `text` as one word of a command that can be pasted into a shell.
pub fn shell_word(text: &str) -> Cow<'_, str> {
    // Only a NUL cannot be quoted, and no argument can hold one.
    shlex::try_quote(text).unwrap_or_default()
}

/// The parts of `text` between the commas that lie outside all parentheses.
pub fn split_at_outer_commas(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    })
}

/// `text` with plain characters for wide letters, no-break spaces and their like.
pub fn narrowed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfkc().collect() }
}

/// What is left of a name when letter case, width, spacing and a last full stop do not count.
pub fn fold(name: &str) -> String {
    let plain = narrowed(name).to_lowercase();
    plain.trim_end_matches('.').split_whitespace().collect()
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The distance takes quadratic time, and nobody mistypes a text this long.
    let is_short = |text: &&str| text.len() <= 400;
    let word = Some(word).filter(is_short)?.to_lowercase();
    let tolerance = (word.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(is_short)
        .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_defused_and_other_scripts_kept() {
        assert_eq!(printable("a\x1b[2J\tb"), "a\u{fffd}[2J b");
        assert_eq!(printable("旋盤 Ø6"), "旋盤 Ø6");
    }

    #[test]
    fn a_shell_word_is_quoted_only_when_it_must_be() {
        assert_eq!(shell_word("runs/mk10-1"), "runs/mk10-1");
        assert_eq!(shell_word("it's $HOME"), r#""it's "'$HOME'"#);
    }

    #[test]
    fn only_a_near_miss_is_suggested() {
        assert_eq!(closest("inerta", ["size", "inertia"]), Some("inertia"));
        assert_eq!(closest("speed", ["size", "inertia"]), None);
    }
}

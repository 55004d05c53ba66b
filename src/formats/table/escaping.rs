//! The apostrophe that keeps a spreadsheet from taking a name in a CSV file for something else.

use std::borrow::Cow;

use super::dates::month_named;

pub fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) && !is_part_number(text) { format!("'{text}").into() } else { text.into() }
}

/// Two numbers with a hyphen, as in `103-3028`, of which one can be no day, month or year.
fn is_part_number(text: &str) -> bool {
    let numbers = text.split_once('-').map(|(one, other)| [one, other].map(str::parse::<u64>));
    let fits_no_date = |number: u64| (100..1_000).contains(&number) || number > 9_999;
    !text.contains('+')
        && matches!(numbers, Some([Ok(one), Ok(other)]) if fits_no_date(one) || fits_no_date(other))
}

/// Undoes [`guarded`], and also the `="007"` that other programs write to the same end.
pub fn unguarded(text: &str) -> &str {
    let behind_apostrophe = text.strip_prefix('\'').filter(|rest| needs_guard(rest));
    let in_formula = || text.strip_prefix("=\"")?.strip_suffix('"');
    behind_apostrophe.or_else(in_formula).unwrap_or(text)
}

/// Whether a spreadsheet would run the text as a formula, or save it back changed.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start();
    let survives = text.len() <= 11 && text.parse::<u64>().is_ok_and(|n| n.to_string() == text);
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let is_part_of_value = |word: &str| {
        ["e", "am", "pm"].contains(&&*word.to_lowercase()) || month_named(word).is_some()
    };
    let looks_like_value =
        text.contains(|c: char| c.is_ascii_digit()) && words.all(is_part_of_value);
    (text.len() > 1 && text.starts_with(['=', '+', '-', '@', '\'', '＝', '＋', '－', '＠']))
        || ["true", "false"].contains(&&*text.to_lowercase())
        || (looks_like_value && !survives)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_spreadsheet_would_change_is_guarded_and_all_comes_back() {
        for text in [
            "=1+1", "@x", "-5", "007", "1E5", "3-4", "3-2027", "MAR1", "'x", "'=1", "=\"7\"",
            "TRUE",
        ] {
            assert_eq!(guarded(text), format!("'{text}"));
            assert_eq!(unguarded(&guarded(text)), text);
        }
        for text in ["WO-1001", "1001", "<script>", "Lathe 1", "M1", "103-3028"] {
            assert_eq!(guarded(text), text);
        }
        assert_eq!(["'x", "=\"007\""].map(unguarded), ["'x", "007"]);
    }
}

//! One of several parts of a study, which can be worked on side by side.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub number: usize,
    pub of: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, of: 1 };

    /// The shard of the study's run at `index`. Each deal begins one further on, or four shards of
    /// four configs would each get one config, and a slow machine would count against it.
    pub fn holding(index: usize, of: usize) -> Self {
        Self { number: (index + index / of) % of + 1, of }
    }

    pub fn holds(self, index: usize) -> bool {
        Self::holding(index, self.of) == self
    }

    pub(super) fn file_name(self) -> String {
        format!("{}-of-{}", self.number, self.of)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('/').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
        let valid = parts.filter(|&(number, of)| (1..=of).contains(&number));
        valid.map(|(number, of)| Self { number, of }).ok_or("the shards of 8 are `1/8` to `8/8`")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_are_even_and_each_meets_every_config() {
        for number in 1..=4 {
            let held = (0..16).filter(|&index| Shard { number, of: 4 }.holds(index));
            let mut configs = Vec::from_iter(held.map(|index| index % 4));
            configs.sort();
            assert_eq!(configs, [0, 1, 2, 3]);
        }
    }

    #[test]
    fn what_is_no_shard_is_refused() {
        for text in ["0/8", "9/8", "1/0", "2", "a/b", "-1/2"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}

//! How large an input may be. Each limit is tested before anything is made of what it counts.

use crate::error::{Error, Result};

const MB: usize = 1 << 20;
const EXPORT_LESS: &str = "export only the open orders, and only the columns that are needed";

pub struct SizeLimit {
    pub most: usize,
    /// What is counted; none for bytes.
    of: Option<&'static str>,
    remedy: &'static str,
}

impl SizeLimit {
    /// A shop, a table or a schedule.
    pub const FILE: Self = Self::bytes(256 * MB, "check that it is the right file");
    /// A config, a script or a study.
    pub const SOURCE: Self = Self::bytes(4 * MB, "check that it is a config, a script or a study");
    /// Its parser takes far more memory than that of JSON.
    pub const TOML: Self = Self::bytes(48 * MB, "write a shop of this size as JSON");
    pub const UNPACKED: Self = Self::bytes(256 * MB, EXPORT_LESS);
    pub const NUMBERS: Self = Self::count(10_000_000, "numbers", "split the shop");
    pub const VALUES: Self = Self::count(24_000_000, "keys and values", "split the shop");
    pub const CELLS: Self = Self::count(8_000_000, "cells", EXPORT_LESS);

    const fn bytes(most: usize, remedy: &'static str) -> Self {
        Self { most, of: None, remedy }
    }

    const fn count(most: usize, of: &'static str, remedy: &'static str) -> Self {
        Self { most, of: Some(of), remedy }
    }

    /// Refuses the file `name` if it has come to an `amount` past the limit.
    pub fn check(&self, name: &str, amount: usize) -> Result<()> {
        if amount <= self.most {
            return Ok(());
        }
        let cause = match self.of {
            Some(things) => format!("`{name}` has more than {} {things}", self.most),
            None => format!("`{name}` takes more than {} MB", self.most / MB),
        };
        Err(Error::input(cause).help(self.remedy))
    }

    /// The same, counting the `things` no further than it must.
    pub fn check_count(&self, name: &str, things: impl Iterator) -> Result<()> {
        self.check(name, things.take(self.most + 1).count())
    }
}

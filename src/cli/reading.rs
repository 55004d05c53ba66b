//! The flags that say how a shop is read, for every command that takes one.

use std::path::Path;

use crate::error::Result;
use crate::formats::{Format, open_shop};
use crate::shop::Shop;

const HEADING: &str = "Reading the shop";

#[derive(clap::Args, Clone)]
pub struct ShopFlags {
    /// The shop's format, where its content is ambiguous
    #[arg(long, help_heading = HEADING)]
    format: Option<Format>,
}

impl ShopFlags {
    /// Reads a file, a folder of tables, or a built-in shop by its name.
    pub fn open(&self, shop: &Path) -> Result<Shop> {
        open_shop(shop, self.format)
    }
}

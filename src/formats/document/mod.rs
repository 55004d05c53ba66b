//! JSON and TOML as one tree, in which every value knows its place in the file.

mod json;
mod node;
mod settings;
mod toml;

pub use self::json::{check_json_size, parse_json};
pub use self::node::{Node, Value, items};
pub use self::settings::{Setting, SettingKey, SettingValue, Settings, SourcePlace};
pub use self::toml::parse_toml;

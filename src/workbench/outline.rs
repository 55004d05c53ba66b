//! What a config says about itself: its description and its phases.

/// The `about` in the text of a config or a study.
pub fn about(text: &str) -> String {
    let table = text.parse::<toml::Table>().unwrap_or_default();
    table.get("about").and_then(toml::Value::as_str).unwrap_or_default().into()
}

/// A row for each phase of a sound config: its name, indented by its depth, and its settings.
pub fn phases(config: &str) -> Vec<[String; 2]> {
    let mut rows = Vec::new();
    add_parts(&config.parse().unwrap_or_default(), 0, &mut rows);
    rows
}

fn add_parts(owner: &toml::Table, depth: usize, rows: &mut Vec<[String; 2]>) {
    const LISTS: [(&str, &str); 4] =
        [("rules", "rule"), ("phase", "phase"), ("island", "island"), ("strategy", "strategy")];
    for (list, noun) in LISTS {
        let parts = owner.get(list).and_then(toml::Value::as_array).into_iter().flatten();
        for part in parts.filter_map(toml::Value::as_table) {
            let naming =
                ["name", "script", "apply"].into_iter().find(|&key| part.contains_key(key));
            let name = naming.and_then(|key| part[key].as_str()).unwrap_or_default();
            let is_setting =
                |key: &str| Some(key) != naming && LISTS.iter().all(|list| list.0 != key);
            let settings = part.iter().filter(|(key, _)| is_setting(key));
            let settings = Vec::from_iter(settings.map(|(key, value)| format!("{key} = {value}")));
            rows.push([format!("{}{noun} {name}", "  ".repeat(depth)), settings.join(", ")]);
            add_parts(part, depth + 1, rows);
        }
    }
}

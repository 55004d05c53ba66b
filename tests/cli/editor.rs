//! The schemas and the definitions, held against the readers and the engine.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, repository};
use crate::workbench::shipped;

/// The place of each table in the schema, and a file with a key `zzzzzzzz` in such a table.
const CONFIG_TABLES: &[(&str, &str)] = &[
    ("", "zzzzzzzz = 1\n[[phase]]\nscript = 'pso'"),
    ("/properties/stop", "stop.zzzzzzzz = 1\n[[phase]]\nscript = 'pso'"),
    (
        "/properties/metrics/additionalProperties",
        "metrics.a.zzzzzzzz = 1\n[[phase]]\nscript = 'pso'",
    ),
    ("/definitions/phase", "[[phase]]\nscript = 'pso'\nzzzzzzzz = 1"),
    ("/definitions/phase/properties/until", "[[phase]]\nscript = 'pso'\nuntil.zzzzzzzz = 1"),
    (
        "/definitions/phase/properties/migration",
        "[[phase]]\nmigration.zzzzzzzz = 1\nisland = [{ script = 'pso' }]",
    ),
    ("/definitions/rule", "[[phase]]\nscript = 'pso'\nrules = [{ zzzzzzzz = 1 }]"),
];
const SHOP_TABLES: &[(&str, &str)] = &[
    ("", "machines = []\nzzzzzzzz = 1"),
    ("/definitions/machine", "jobs = []\nmachines = [{ name = 'M', zzzzzzzz = 1 }]"),
    ("/definitions/setup", "jobs = []\nmachines = [{ name = 'M', setups = [{ zzzzzzzz = 1 }] }]"),
    ("/definitions/transport", "jobs = []\nmachines = []\ntransport = [{ zzzzzzzz = 1 }]"),
    (
        "/definitions/resource",
        "jobs = []\nmachines = []\nresources = [{ name = 'R', zzzzzzzz = 1 }]",
    ),
    (
        "/definitions/member",
        "jobs = []\nmachines = []\nresources = [{ name = 'R', members = [{ zzzzzzzz = 1 }] }]",
    ),
    ("/definitions/need", "jobs = []\nmachines = [{ name = 'M', needs = [{ zzzzzzzz = 1 }] }]"),
    ("/definitions/job", "machines = []\njobs = [{ name = 'J', zzzzzzzz = 1 }]"),
    (
        "/definitions/operation",
        "machines = []\njobs = [{ name = 'J', operations = [{ zzzzzzzz = 1 }] }]",
    ),
    (
        "/definitions/operation/properties/pin",
        "machines = []\njobs = [{ name = 'J', operations = [{ on = {}, pin.zzzzzzzz = 1 }] }]",
    ),
    (
        "/definitions/operation/properties/actual",
        "machines = []\njobs = [{ name = 'J', operations = [{ on = {}, actual.zzzzzzzz = 1 }] }]",
    ),
];

const STUDY_TABLES: &[(&str, &str)] = &[
    ("", "shops = ['sample']\nconfigs = ['pso']\nzzzzzzzz = 1"),
    ("/properties/stop", "shops = ['sample']\nconfigs = ['pso']\nstop.zzzzzzzz = 1"),
    ("/properties/analysis", "shops = ['sample']\nconfigs = ['pso']\nanalysis.zzzzzzzz = 1"),
    ("/properties/taguchi", "shops = ['sample']\nconfigs = ['pso']\ntaguchi.zzzzzzzz = 1"),
    ("/properties/race", "shops = ['sample']\nconfigs = ['pso']\nrace.zzzzzzzz = 1"),
    ("/definitions/shop", "configs = ['pso']\nshops = [{ file = 'sample', zzzzzzzz = 1 }]"),
    ("/definitions/config", "shops = ['sample']\nconfigs = [{ config = 'pso', zzzzzzzz = 1 }]"),
];

const BAD_STUDIES: &[&str] = &[
    "shops = ['sample']",
    "shops = ['sample']\nconfigs = ['pso']\nseeds = [1, 1]",
    "shops = ['sample']\nconfigs = ['pso']\ngrid.pso.size = 5",
];
const BAD_CONFIGS: &[&str] = &[
    "about = 'no phase'",
    "format = 2\n[[phase]]\nscript = 'pso'",
    "[phase]\nscript = 'pso'",
    "[[phase]]\nname = 'no script'",
    "[[phase]]\nscript = 'pso'\nisland = [{ script = 'pso' }]",
    "[[phase]]\nscript = 'pso'\nuntil.share = 2",
    "[[phase]]\nscript = 'pso'\nrules = [{ apply = 'shake' }]",
];
const BAD_SHOPS: &[&str] = &[
    "machines = [{ name = 'M' }]",
    "machines = [{ name = 'M' }]\njobs = [{ name = 'J', operations = [{ on.M = -1 }] }]",
    "machines = [{ name = 'M' }]\njobs = [{ name = 'J', operations = [{ on.M = 1, pausable = 'no' }] }]",
    "machines = [{ name = 'M', down = [1, 2] }]\njobs = [{ name = 'J', operations = [{ on.M = 1 }] }]",
];

fn closed_tables(schema: &Value) -> usize {
    let inner = schema.as_object().into_iter().flatten().map(|(_, part)| closed_tables(part));
    usize::from(schema["additionalProperties"] == false) + inner.sum::<usize>()
}

#[test]
fn each_table_of_a_schema_has_the_keys_that_its_reader_has() {
    let sandbox = Sandbox::new();
    for (kind, tables) in
        [("config", CONFIG_TABLES), ("shop", SHOP_TABLES), ("study", STUDY_TABLES)]
    {
        let schema = sandbox.swarmshop(&["editor", kind]).exits(0).json();
        assert_eq!(closed_tables(&schema), tables.len(), "a table of the {kind} is not probed");
        for (place, text) in tables {
            sandbox.write("probe.toml", text);
            let refusal =
                sandbox.swarmshop(&["check", "probe.toml"]).exits(2).notes("use one of: ");
            let read = refusal.stderr.split("use one of: ").nth(1).unwrap().trim().split(", ");
            let listed = schema.pointer(place).unwrap()["properties"].as_object().unwrap();
            let listed = BTreeSet::from_iter(listed.keys().map(String::as_str));
            assert_eq!(listed, BTreeSet::from_iter(read), "src/workbench/schemas: {kind} {place}");
        }
    }
}

#[test]
fn the_files_are_written_where_new_puts_them() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["editor", "--dir", "work"]).exits(0).prints("#:schema ./.swarmshop/shop");
    let schema = sandbox.read_json("work/.swarmshop/config.schema.json");
    let rules = &schema["definitions"]["rule"]["properties"]["apply"]["examples"];
    assert!(rules.as_array().unwrap().contains(&json!("shake")));
    let definitions = sandbox.read("work/.swarmshop/swarmshop.d.rhai");
    for line in [
        "module static;",
        "fn get best(run: Run) -> Solution;",
        "fn plot(run: Run, name: String, value: ?) -> ();",
    ] {
        assert!(definitions.lines().any(|known| known == line), "{line}\n{definitions}");
    }
}

/// Whether each TOML or JSON file is valid by the schema of this kind.
fn validate(sandbox: &Sandbox, kind: &str, files: &[String]) -> Vec<bool> {
    const PROGRAM: &str = "
import json, sys, tomllib, jsonschema
schema, *files = [(json if path.endswith('json') else tomllib).load(open(path, 'rb')) for path in sys.argv[1:]]
jsonschema.Draft7Validator.check_schema(schema)
as_json = [json.loads(json.dumps(file, default=str)) for file in files]
print(json.dumps([jsonschema.Draft7Validator(schema).is_valid(file) for file in as_json]))";
    let own = repository("target/venv/bin/python");
    let mut python =
        Command::new(if std::path::Path::new(&own).exists() { &own } else { "python3" });
    python.args(["-c", PROGRAM, &format!(".swarmshop/{kind}.schema.json")]).args(files);
    let ran = Ran::from(python.current_dir(sandbox.path("")).output().unwrap());
    serde_json::from_value(ran.exits(0).json()).unwrap()
}

#[test]
#[ignore = "needs Python with jsonschema"]
fn the_schemas_accept_what_is_shipped_and_refuse_what_the_readers_refuse() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["editor"]).exits(0);
    sandbox.swarmshop(&["new", "mine"]).exits(0);
    sandbox.swarmshop(&["convert", "machine-shop", "shop.json"]).exits(0);
    sandbox.write("study.toml", "shops = ['sample']\nconfigs = ['pso']\ngrid.pso.size = [5]");
    let kinds = [
        ("config", &["configs"][..], "mine/mine.toml", BAD_CONFIGS, CONFIG_TABLES),
        (
            "shop",
            &["instances", "tests/cases/rules", "tests/cases/whole"],
            "shop.json",
            BAD_SHOPS,
            SHOP_TABLES,
        ),
        ("study", &["configs/studies"], "study.toml", BAD_STUDIES, STUDY_TABLES),
    ];
    for (kind, folders, made, bad, probes) in kinds {
        let files = folders
            .iter()
            .flat_map(|it| shipped(it).into_iter().map(move |file| format!("{it}/{file}")));
        let mut good = Vec::from_iter(
            files.filter(|file| file.ends_with(".toml")).map(|file| repository(&file)),
        );
        good.push(made.into());
        for (file, is_valid) in good.iter().zip(validate(&sandbox, kind, &good)) {
            assert!(is_valid || sandbox.swarmshop(&["check", file]).code == Some(2), "{file}");
        }
        for text in bad.iter().chain(probes.iter().map(|(_, text)| text)) {
            sandbox.write("bad.toml", text);
            sandbox.swarmshop(&["check", "bad.toml"]).exits(2);
            assert_eq!(validate(&sandbox, kind, &["bad.toml".into()]), [false], "{text}");
        }
    }
}

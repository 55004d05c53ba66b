//! One bad shop for each message. Every message names the file, the line, the cause and a remedy.

use crate::support::Sandbox;

#[track_caller]
fn refused(file: &str, text: &str, line: usize, cause: &str) {
    let sandbox = Sandbox::new();
    sandbox.write(file, text);
    let ran = sandbox.swarmshop(&["convert", file, "-"]).exits(2);
    ran.notes(&format!("{file}:{line}:")).notes(cause).notes("help: ");
}

/// A shop with these fields at its top (line 1), in a machine (line 2) and in a job (line 5).
fn shop(top: &str, machine: &str, job: &str) -> String {
    format!(
        r#"{top}
        machines = [{{ name = "Saw" }}, {{ name = "Lathe", {machine} }}]
        jobs = [
          {{ name = "Gear", operations = [{{ on = {{ Saw = 5 }}, pin = {{ start = 10 }} }}] }},
          {{ name = "Shaft", {job} }},
        ]"#
    )
}

const DATED: &str = "start = 2027-01-04";
const WORK: &str = "operations = [{ on = { Lathe = 3 } }]";

#[test]
fn the_top_of_a_shop_file() {
    for (top, cause) in [
        ("format = 3", "this file has format 3"),
        ("nme = 'Pumps'", "did you mean `name`?"),
        ("name = Pumps", "invalid TOML"),
        ("name =\u{a0}'Pumps'", "a no-break space"),
        ("name = “Pumps”", "use straight quotes"),
        ("```toml", "lines of backticks"),
        ("name = true", "expected a name, found `true`"),
        ("unit = 60", "expected text, found `60`"),
        ("unit = 'week'", "use one of: second, minute, hour, day"),
        ("start = 0", "expected a date"),
        ("start = '04.01.2027'", "is not a date"),
        ("start = 2027-01-04T06:00:00Z", "has a time zone"),
        ("now = -1", "`now` lies before time 0"),
        ("now = 2027-01-04", "a date needs the shop's `start`"),
        ("now = [1]", "expected a time, found a list"),
        ("now = nan", "expected a number"),
        ("now = 1e16", "too large"),
        ("now = 0.30000000000000004", "too many decimals"),
    ] {
        refused("shop.toml", &shop(top, "", WORK), 1, cause);
    }
}

#[test]
fn machines() {
    refused(
        "shop.toml",
        &shop("", "shifts = ['Mon 06:00-14:00']", WORK),
        2,
        "a shift needs the shop's `start`",
    );
    for (machine, cause) in [
        ("shifts = ['Mon-Fri 6-14']", "is not a shift"),
        ("shifts = 'Mon 06:00-14:00'", "expected a list"),
        ("down = [600, 960]", "expected a pair of start and end"),
        ("down = [[0.75, 0.5]]", "does not end after it starts"),
        ("down = [[2027-01-05, 2027-01-05]]", "does not end after it starts"),
        ("setups = [{ from = 'a', time = 1 }]", "`to` is missing"),
        ("family = '*'", "only in a setup rule"),
        ("family = ' '", "expected a name"),
        ("}, { name = 'Saw'", "two machines are named `Saw`"),
        ("}, { family = 'a'", "this machine has no `name`"),
    ] {
        refused("shop.toml", &shop(DATED, machine, WORK), 2, cause);
    }
}

#[test]
fn jobs() {
    refused("shop.toml", &shop("", "", ""), 5, "`operations` is missing");
    refused("shop.toml", &shop("", "", "operations = []"), 5, "`Shaft` has no operations");
    refused("shop.toml", "machines = []\njobs = []", 2, "the shop has no jobs");
    for (job, cause) in [
        ("weight = -1", "negative weight"),
        ("after = ['Gaer']", "did you mean `Gear`?"),
        ("after = ['Gear', 'Gear']", "comes after `Gear` twice"),
        ("after = ['Shaft']", "cycle: `Shaft` after `Shaft`"),
        ("operations = [{ on = { Saw = 1 } }] }, { name = 'Gear'", "two jobs are named `Gear`"),
    ] {
        refused("shop.toml", &shop("", "", &format!("{job}, {WORK}")), 5, cause);
    }
}

#[test]
fn operations_and_their_pins() {
    let lathe = "shifts = ['Mon-Fri 06:00-14:00'], extra = [['5d', '6d']]";
    for (operation, cause) in [
        ("on = {}", "`Shaft` operation 1 has no machine"),
        ("on = 'Saw'", "expected a table"),
        ("on = { Lath = 3 }", "did you mean `Lathe`?"),
        ("on = { Saw = -3 }", "cannot be negative"),
        ("on = { Saw = '1:30' }", "expected a duration"),
        ("on = { Saw = 3 }, pausable = 'no'", "expected true or false"),
        ("on = { Lathe = '25h' }, pausable = false", "cannot pause"),
        (
            "on = { Saw = '7d' } }, { on = { Lathe = '9h' }, pausable = false",
            "operation 2 cannot pause",
        ),
        ("on = { Saw = 3 }, pin = { machine = 'Lathe' }", "not one of its machines"),
        ("on = { Saw = 3 }, pin = { end = 3 }", "an `end` but no `start`"),
        ("on = { Saw = 3 }, pin = { start = -1 }", "pinned before time 0"),
        ("on = { Saw = 3 }, pin = { start = 2, end = 1 }", "to end before it starts"),
        ("on = { Lathe = 3 }, pin = { start = 0 }", "none of its machines can start it then"),
        ("on = { Saw = 3 }, pin = { start = 12 }", "overlaps `Gear` operation 1"),
        ("on = { Saw = 3 } }, { on = { Saw = 1 }, pin = { start = 2 }", "cannot be ready before 3"),
    ] {
        refused(
            "shop.toml",
            &shop(DATED, lathe, &format!("operations = [{{ {operation} }}]")),
            5,
            cause,
        );
    }
    let job = "operations = [{ on = { Lathe = 3 }, pin = { start = 1 } }]";
    let lathe = "family = 'a', setups = [{ from = '*', to = '*', time = 2 }]";
    refused("shop.toml", &shop("", lathe, job), 5, "leaves no time for its setup");
    let job = "operations = [{ on = { Saw = 5e15 } }, { on = { Saw = 5e15 } }]";
    refused(
        "shop.toml",
        &shop("", "", job),
        3,
        "too large or too finely divided to be added up exactly",
    );
}

#[test]
fn json() {
    for (rest, cause) in [
        (r#""jobs": [],}"#, "invalid JSON"),
        (r#""jobs": ["#, "may be cut off"),
        (r#""machines": [], "jobs": []}"#, "`machines` is given twice"),
        (
            r#""jobs": [{"name": "A", "operations": [{"on": {"M": 1, "M": 2}}]}]}"#,
            "names `M` twice",
        ),
        (r#""jobs": [{"name": "A", "operations": [{"on": {"\u001b[2J": 1}}]}]}"#, "`\u{fffd}[2J`"),
    ] {
        refused("shop.json", &format!("{{\"machines\": [{{\"name\": \"M\"}}],\n{rest}"), 2, cause);
    }
    refused("best.json", r#"{"metrics": {}, "operations": []}"#, 1, "a schedule, not a shop");
}

#[test]
fn benchmark_text() {
    for (file, text, line, cause) in [
        ("a.txt", "Dear planner,\nplease find", 1, "there is no shop in this file"),
        ("a.fjs", "0 2 1\n", 1, "expected the number of jobs, found `0`"),
        ("a.fjs", "1\n2\n1 1 1 5\n", 1, "must give the numbers of jobs and machines"),
        ("a.fjs", "1 1000000000000 1\n1 1 1 5\n", 1, "from 1 to 100000"),
        ("a.fjs", "1000000000000 2 1\n1 1 1 5\n", 2, "the file ends where"),
        ("a.fjs", "1 2 1\n2 1 1 5\n", 2, "the file ends where"),
        ("a.fjs", "1 2 1\n1 2 1 5 1 6\n", 2, "names this machine twice"),
        ("a.fjs", "2 2 1\n1 1 0 5\n1 1 2 5\n", 3, "expected a machine, found `2`"),
        ("a.fjs", "1 2 1\n1 1 1 2,5\n", 2, "expected a time, found `2,5`"),
        ("a.fjs", "1 2 1\n1 1 1 5\n1 1 2 5\n", 3, "more numbers after"),
        ("a.txt", "3 2\n0 1 1 2\n1 3 0 4 9\n0 5 1 6\n", 3, "after the end of job 2"),
        ("a.txt", "3\n2\n2 1\n4 7\n5 8\n6 x9\n", 6, "read as a hybrid flow shop"),
        ("a.hfs", "1\n2\n90000 90000\n4 7\n", 3, "are too many"),
        ("a.txt", "1 2\n1 2\n1\n4\n", 1, "`--format jsp` or `--format hfs`"),
    ] {
        refused(file, text, line, cause);
    }
}

#[test]
fn what_is_not_a_text_file() {
    let sandbox = Sandbox::new();
    sandbox.write("shops/mk01.fjs", b"\x1f\x8b\x08\0\0");
    for (path, cause) in [
        ("shops", "is a folder"),
        ("shops/mk01.fjs", "not a text file"),
        ("shops/mk01", "did you mean `shops/mk01.fjs`?"),
        ("sampel", "did you mean `sample`?"),
    ] {
        sandbox.swarmshop(&["convert", path, "-"]).exits(2).notes(path).notes(cause);
    }
}

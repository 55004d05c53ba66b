//! SVG charts, HTML reports and `show --why`.

use crate::support::Sandbox;

/// `=1+1` waits for its part `<script>`, which the lathe's breakdown holds up.
const SHOP: &str = r#"
name = "R&D <b>"
start = "2027-01-04 06:00"
machines = [
  { name = "Lathe \"1\"", shifts = ["Mon-Fri 06:00-14:00"], down = [[60, 180]] },
  { name = "Bench" },
]
[[jobs]]
name = "<script>"
operations = [{ on = { "Lathe \"1\"" = "7h" } }]
[[jobs]]
name = "=1+1"
due = "2027-01-04 14:00"
after = ["<script>"]
operations = [{ on = { Bench = 30 } }]
"#;

fn solved(output: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shop.toml", SHOP);
    let limits = ["--evaluations", "20", "--threads", "1", "--seed", "7"];
    sandbox
        .swarmshop(&[&["run", "shop.toml", "--name", "it", "-o", output], &limits[..]].concat())
        .exits(0);
    sandbox
}

#[test]
fn a_late_job_is_explained_and_then_the_part_that_it_waits_for() {
    let sandbox = solved("plan.json");
    let ran = sandbox.swarmshop(&["show", "shop.toml", "plan.json", "--why", "=1+1"]).exits(0);
    insta::assert_snapshot!(ran.stdout);
    sandbox.swarmshop(&["show", "--why", "=1+2"]).exits(2).notes("did you mean `=1+1`?");
}

#[test]
fn a_report_and_a_chart_need_no_other_file_and_keep_names_as_text() {
    let sandbox = solved("run.html");
    sandbox.swarmshop(&["show", "it", "-o", "chart.svg"]).exits(0);
    sandbox.swarmshop(&["show", "shop.toml", "runs/it/best.json", "-o", "plan.html"]).exits(0);
    for name in ["run.html", "plan.html", "chart.svg"] {
        let file = sandbox.read(name);
        for text in [
            "R&amp;D &lt;b&gt;",
            "&lt;script&gt;/1 on Lathe &quot;1&quot;",
            "Only =1+1 is late, by 17h30m",
        ] {
            assert!(file.contains(text), "no `{text}` in {name}");
        }
        for markup in ["<script", "<b>", "src=", "href=", "url(", "@import"] {
            assert!(!file.contains(markup), "`{markup}` in {name}");
        }
        assert_eq!(file.contains("seed</td><td>7<"), name == "run.html");
    }
}

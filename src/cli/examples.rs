//! What `--help` and the man pages end with. A test runs each line.

use clap::Command;

/// Under the name of its command, each with what it is for.
#[rustfmt::skip]
const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
    ("run", &[
        ("run", "the sample shop, on the dashboard"),
        ("run mk10.fjs --time 1m -o plan.json", ""),
        ("run pump-shop -o plan.xlsx -o plan.html", "dispatch lists and a report"),
        ("run sample --pareto makespan,total_workload", ""),
        ("run sample -c vnpso --time 3d --name long --detach", ""),
    ]),
    ("attach", &[("attach", "the newest run"), ("attach long --refresh 2s", "over a slow link")]),
    ("status", &[("status long --json", ""), ("status sample-1 --wait", "")]),
    ("list", &[("list", "")]),
    ("pause", &[("pause long", "")]),
    ("resume", &[("resume long", ""), ("resume sample-1 --time 10m", "more for a finished run")]),
    ("set", &[("set long vnpso.c1=1.2", "")]),
    ("reload", &[("reload long", "after editing a script")]),
    ("fire", &[("fire long shake", "")]),
    ("fork", &[("fork long -c tabu --time 1m --name polish", "")]),
    ("skip", &[("skip long", "")]),
    ("stop", &[("stop long", "")]),
    ("remove", &[("remove polish", "")]),
    ("show", &[
        ("show", "the newest run"),
        ("show mk10.fjs plan.json -o plan.svg", ""),
        ("show pump-shop-1 --why WO-1008", "why an order is late"),
    ]),
    ("verify", &[("verify mk10.fjs plan.json", ""), ("verify pump-shop plan.xlsx", "")]),
    ("study", &[
        ("study compare.toml -o report.html", ""),
        ("study compare.toml --shard 2/8", "one part, for any launcher"),
    ]),
    ("whatif", &[
        ("whatif pump-shop breakdown", "a built-in example"),
        ("whatif pump-shop questions.rhai --plan plan.xlsx -o answers.html", ""),
    ]),
    ("convert", &[("convert mk10.fjs mk10.toml", ""), ("convert pump-shop pumps/", "CSV files")]),
    ("template", &[("template", "writes shop.xlsx"), ("template --example pumps.xlsx", "")]),
    ("generate", &[("generate job-shop --jobs 50 --machines 20 --seed 1 -o big.jsp", "")]),
    ("new", &[("new mine", "a commented swarm"), ("new kicked --from vnpso", "")]),
    ("library", &[("library", ""), ("library pso", "its parameters"), ("library pso.rhai", "its text")]),
    ("check", &[("check shop.xlsx", "how its columns are read"), ("check mine/mine.toml", "")]),
    ("repl", &[("repl job-shop --objective flowtime", "")]),
    ("editor", &[("editor", ""), ("editor config", "prints one schema")]),
    ("completions", &[
        ("completions bash > ~/.local/share/bash-completion/completions/swarmshop", ""),
        ("completions fish > ~/.config/fish/completions/swarmshop.fish", ""),
    ]),
    ("man", &[("man --dir ~/.local/share/man/man1", "then `man swarmshop-run`"), ("man run > run.1", "")]),
];

pub fn attached(mut all: Command) -> Command {
    for &(name, examples) in EXAMPLES {
        all = all.mut_subcommand(name, |it| it.after_help(format!("Examples:{}", lines(examples))));
    }
    all
}

fn lines(examples: &[(&str, &str)]) -> String {
    let line = |&(arguments, purpose): &(&str, &str)| match purpose {
        "" => format!("\n  swarmshop {arguments}"),
        _ => format!("\n  swarmshop {arguments:<34}  # {purpose}"),
    };
    examples.iter().map(line).collect()
}

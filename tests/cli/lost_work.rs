//! No command replaces or deletes a file of the user's that it was not told to, or makes a private
//! one readable.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};

use crate::live::LongRun;
use crate::support::{Ran, Sandbox};

const RUN: &str = "swarmshop run -c pso --evaluations 1 --threads 1";

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    fs::metadata(sandbox.path(name)).unwrap().mode() & 0o777
}

#[test]
fn a_bare_resume_replaces_a_plan_only_while_it_is_as_the_run_left_it() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("{RUN} --name a -o plan.json -o plan.csv")).exits(0);
    sandbox.write("plan.csv", "edited");
    let resumed = sandbox.sh("swarmshop resume --iterations 2").exits(0);
    resumed.prints("plan.csv, which is not as this run left it").prints("swarmshop show a -o");
    assert_eq!(sandbox.read("plan.csv"), "edited");
    assert_eq!(sandbox.read("plan.json"), sandbox.read("runs/a/best.json"));

    let read_only = sandbox.read("plan.json");
    sandbox.sh("chmod a-w plan.json; swarmshop resume --iterations 2").exits(0);
    assert_eq!(sandbox.read("plan.json"), read_only);

    sandbox.sh("swarmshop resume -o plan.csv && swarmshop verify sample plan.csv").exits(0);
}

#[test]
fn an_older_run_and_a_copy_of_a_run_leave_its_plan_alone() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("{RUN} --name old -o plan.json && {RUN} --name new -o plan.json")).exits(0);
    let plan = sandbox.read("plan.json");
    sandbox.sh("swarmshop resume old --iterations 2").exits(0);
    let copy = "cp -a runs/new runs/copy && swarmshop resume copy --iterations 2";
    sandbox.sh(copy).exits(0).notes("this run is a copy");
    assert_eq!(sandbox.read("plan.json"), plan);

    sandbox.sh("mv runs/new runs/moved && swarmshop resume moved --iterations 2").exits(0);
    assert_eq!(sandbox.read("plan.json"), sandbox.read("runs/moved/best.json"));
}

#[test]
fn a_plan_that_is_edited_during_the_run_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", "yesterday's");
    let _run = LongRun::detached(&sandbox, &["-o", "plan.csv"]);
    sandbox.write("plan.csv", "edited");
    sandbox.swarmshop(&["stop"]).exits(0).prints("not as this run left it");
    assert_eq!(sandbox.read("plan.csv"), "edited");
}

#[test]
fn a_failed_run_leaves_its_outputs_alone() {
    let sandbox = Sandbox::new();
    let script =
        r#"fn step(run, p) { run.random_solution(); if run.iteration > 2 { throw "oops"; } }"#;
    sandbox.write("bad.rhai", script);
    sandbox.write("bad.toml", "[[phase]]\nscript = 'bad'");
    sandbox.write("plan.csv", "good");
    sandbox.sh("swarmshop run -c bad.toml -o plan.csv -o new.json").exits(1).notes("oops");
    assert_eq!(sandbox.read("plan.csv"), "good");
    assert!(!sandbox.path("new.json").exists() && sandbox.path("runs/sample-1/best.json").exists());
}

#[test]
fn every_table_of_a_shop_folder_is_an_input_but_a_plan_written_there_is_not() {
    let sandbox = Sandbox::new();
    let table = "job,operation,machine,Zeit\nA,1,M1,5\n";
    sandbox.write("shop/ops.csv", table);
    let shop = "shop --column duration=Zeit";
    for _ in 0..2 {
        sandbox.sh(&format!("{RUN} {shop} -o shop/plan.csv")).exits(0);
    }
    for writer in [
        format!("{RUN} {shop} -o"),
        format!("swarmshop convert {shop}"),
        format!("swarmshop show {shop} shop/plan.csv -o"),
        "swarmshop show -o".into(),
        "swarmshop resume -o".into(),
        "swarmshop fork -o".into(),
    ] {
        sandbox.sh(&format!("{writer} shop/ops.csv")).exits(2).notes("is an input");
    }
    assert_eq!(sandbox.read("shop/ops.csv"), table);
}

#[test]
fn configs_scripts_and_start_schedules_are_inputs() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("swarmshop new mine && {RUN} -o start.json")).exits(0);
    sandbox.sh("ln -s mine/mine.toml config.txt && ln mine/mine.rhai script.txt").exits(0);
    let run = "swarmshop run -c mine/mine.toml --start-from start.json --evaluations 1";
    for input in ["start.json", "config.txt", "script.txt"] {
        sandbox.sh(&format!("{run} -o {input}")).exits(2).notes("is an input");
    }
}

#[test]
fn a_refused_output_keeps_the_others_from_being_written() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("{RUN} -o plan.json")).exits(0);
    sandbox.sh("swarmshop show -o good.csv -o bad.xyz").exits(2);
    sandbox.sh("swarmshop show sample plan.json -o good.csv -o bad.json").exits(2);
    assert!(!sandbox.path("good.csv").exists());
}

#[test]
fn a_replaced_file_keeps_its_owner_mode_and_links() {
    let sandbox = Sandbox::new();
    sandbox.sh(RUN).exits(0);
    let writers = [
        &format!("{RUN} -o"),
        "swarmshop show -o",
        "swarmshop convert sample",
        "swarmshop generate -o",
    ];
    for writer in writers {
        let files = "rm -f *.json; echo old | tee own.json hard.json > target.json";
        let links =
            "ln hard.json twin.json; ln -s target.json soft.json; ln -s absent.json loose.json";
        sandbox.sh(&format!("{files}; {links}; chmod 640 own.json")).exits(0);
        // Only root can give a file away.
        let _ = chown(sandbox.path("own.json"), Some(1234), Some(5678));
        let access =
            || fs::metadata(sandbox.path("own.json")).map(|it| (it.uid(), it.gid(), it.mode()));
        let before = access().unwrap();
        for name in ["own", "hard", "soft", "loose"] {
            sandbox.sh(&format!("{writer} {name}.json")).exits(0);
        }
        assert_eq!(access().unwrap(), before);
        for name in ["own.json", "twin.json", "target.json", "absent.json"] {
            assert!(sandbox.read(name).starts_with('{'), "{writer} {name}");
        }
    }
}

#[test]
fn all_that_is_made_from_a_private_shop_is_private() {
    let sandbox = Sandbox::new();
    let sh = |script: &str| -> Ran { sandbox.sh(&format!("umask 022; {script}")).exits(0) };
    sh(&format!("swarmshop convert sample shop.json; {RUN} shop.json --dir open -o open.csv"));
    assert_eq!(
        ["open", "open/shop.json", "open.csv"].map(|it| mode(&sandbox, it)),
        [0o755, 0o644, 0o644]
    );

    sh("rm -r open open.csv; chmod 600 shop.json");
    sh("swarmshop convert shop.json copy.toml && swarmshop convert shop.json tables/");
    sh("swarmshop run shop.json -c pso --time 5m --threads 1 --name long -o plan.csv --detach");
    let _run = LongRun::awaited(&sandbox);
    let readable = "find . -perm /077 ! -path . ! -path ./runs ! -path ./tables";
    assert_eq!(sh(readable).stdout, "");
    sh("swarmshop stop && swarmshop set long pso.inertia=0.5 && rm shop.json");
    sh("swarmshop fork --iterations 1 -o fork.html && swarmshop show -o chart.svg");
    assert_eq!(sh(readable).stdout, "");
}

#[test]
fn a_private_script_stays_private_in_a_new_strategy_and_in_a_run() {
    let sandbox = Sandbox::new();
    sandbox.sh("swarmshop new a && chmod 600 a/a.rhai && swarmshop new b --from a/a.toml").exits(0);
    sandbox.sh("swarmshop run -c a/a.toml --evaluations 1 --dir run").exits(0);
    for copy in ["b/a.rhai", "run/sources/a.rhai", "run/recipe.json"] {
        assert_eq!(mode(&sandbox, copy), 0o600, "{copy}");
    }
}

#[test]
fn remove_keeps_the_user_s_files_and_edits_in_a_run_s_subfolders() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("{RUN} --dir run")).exits(0);
    let mine = ["run/inbox/notes.txt", "run/sources/mine.rhai", "run/sources/pso.rhai"];
    mine.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox.sh("swarmshop remove run").exits(0).prints("`run` stays");
    assert_eq!(sandbox.sh("find run -type f | sort").stdout, mine.join("\n") + "\n");
}

#[test]
fn edited_man_pages_and_editor_files_are_kept() {
    let sandbox = Sandbox::new();
    for (command, file) in
        [("man --dir man", "man/swarmshop-run.1"), ("editor", ".swarmshop/shop.schema.json")]
    {
        sandbox.sh(&format!("swarmshop {command}")).exits(0);
        sandbox.write(file, "edited");
        sandbox.sh(&format!("swarmshop {command} 2>&1")).exits(0).prints("may hold your edits");
        assert_eq!(sandbox.read(file), "edited");
    }
}

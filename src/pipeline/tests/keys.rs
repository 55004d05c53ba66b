//! Keys and particles as schedules, and the matrices that a script builds.

use super::*;

fn printed(body: &str) -> Vec<String> {
    TestRun::step(body).run().printed().into_iter().map(String::from).collect()
}

#[test]
fn keys_decode_as_the_papers_example_does() {
    let on: &[(usize, Ticks)] = &[(0, 1), (1, 2)];
    let step = TestRun::step(
        "let s = run.decode([0.29, 0.06, 0.37, 0.18, 0.12, 0, 0.6, -3, 7, 0.4]);
         print([run.key_count(), s.order, s.machines, run.evaluations]);",
    );
    let ran = step.with(|trial| trial.shop = shop_of(2, &[&[on; 3], &[on; 2]])).run();
    assert_eq!(ran.printed(), ["[10, [3, 0, 4, 1, 2], [0, 1, 0, 1, 0], 1]"]);
}

#[test]
fn keys_give_a_solution_back_and_decode_as_a_swarm_does() {
    let body = r#"for encoding in ["keys", "binary_direct", "binary_compositive", "job_permutation"] {
            for decoding in ["semi_active", "active"] {
                let options = #{ encoding: encoding, decoding: decoding, machine_keys: "smallest" };
                let s = run.swarm(3, options);
                let all = run.decode_rows(s.x, options);
                let again = run.decode(run.encode(all[2], options), options);
                print(all.map(|it| it.objective) == s.objective.to_array()
                    && s.solution(1).order == all[1].order && s.best_solution(0).order == all[0].order
                    && s.x.columns == run.key_count(options)
                    && (again == all[2] || encoding == "job_permutation"));
            }
        }"#;
    assert_eq!(printed(body), ["true"; 8]);
}

#[test]
fn decoding_ends_with_the_budget() {
    let step = TestRun::step(
        "print(run.out_of_budget);
         print(run.decode_rows(run.random_matrix(9, run.key_count())).len());
         print(run.out_of_budget);",
    );
    assert_eq!(step.evaluations(4).run().printed(), ["false", "4", "true"]);
}

#[test]
fn an_active_decoding_of_a_draft_fills_a_gap() {
    let step = TestRun::step(
        r#"let draft = run.draft([0, 1, 2], [0, 1, 1]);
           for how in ["semi_active", "active"] { print(run.evaluate(draft, how).makespan); }"#,
    );
    let shop = shop_of(2, &[&[&[(0, 5)], &[(1, 1)]], &[&[(1, 3)]]]);
    assert_eq!(step.with(|trial| trial.shop = shop).run().printed(), ["9.0", "6.0"]);
}

#[test]
fn a_schedule_that_is_put_into_a_swarm_moves_a_particle_and_only_improves_its_best() {
    let body = r#"for parts in [1, 3] {
            let s = run.swarm(4, #{ parts: parts, seeds: [] });
            let good = run.dispatch("most_work_remaining", 16);
            let poor = run.random_solution();
            s.put(2, good);
            s.put(2, poor);
            print([s.solution(2) == poor, s.best_solution(2) == good, s.rank.at(2, 0)]);
            run.evaluate(s);
            print(run.decode(s.global_best) <= good);
        }"#;
    assert_eq!(printed(body), ["[true, true, 0.0]", "true"].repeat(2));
}

#[test]
fn a_best_that_is_assigned_is_evaluated_within_the_context() {
    let body = r#"let s = run.swarm(4, #{ parts: [2, 1] });
        print(s.slices.map(|slice| slice.sum()));
        let own = s.slices[1];
        let before = run.evaluations;
        s.best = s.best;
        print(run.evaluations - before);
        let whole = select(own, 0.5, s.global_best);
        s.best = select(own & (matrix([0, 0, 1, 0]).transpose()), 0.5, s.best);
        print(run.evaluations - before);
        print(s.best_objective.at(2, 30) == run.decode(whole).objective);
        let good = run.encode(run.dispatch("most_work_remaining", 16));
        print(run.evaluate(s, good).at(0, 0) == run.best.objective);
        print((s.global_best == good).mean());"#;
    assert_eq!(printed(body), ["[30.0, 30.0, 60.0]", "0", "1", "true", "true", "1.0"]);
}

#[test]
fn matrices_are_built_changed_and_sorted() {
    let body = "let m = matrix([[3, 1, 2], [0, 5, 0]]);
        let copy = m;
        for it in [m.sorted(), m.ranks(), m.transpose(), m.sort_rows(m.column(0)), m.row(1)] {
            print(it.to_array().map(|cell| round(cell)));
        }
        print(m.argsort());
        m.set(0, 1, 9);
        m.set_row(1, [6, 7, 8]);
        m.set_column(2, 4);
        print(matrix([m, copy.row(0), matrix(1, 3, -1)]).to_array().map(|cell| round(cell)));
        let s = run.swarm(2);
        s.x.set(1, 0, 0.25);
        print(s.x.at(1, 0));";
    let expected = [
        "[1, 2, 3, 0, 0, 5]",
        "[2, 0, 1, 0, 2, 1]",
        "[3, 0, 1, 5, 2, 0]",
        "[0, 5, 0, 3, 1, 2]",
        "[0, 5, 0]",
        "[3, 5, 1, 2, 0, 4]",
        "[3, 9, 4, 6, 7, 4, 3, 1, 2, -1, -1, -1]",
        "0.25",
    ];
    assert_eq!(printed(body), expected);
}

#[test]
fn misuse_of_keys_and_matrices_says_what_is_wrong() {
    for (body, cause) in [
        ("run.decode([0.5])", "expected 120 keys in a row, found 1"),
        ("run.decode(run.random_matrix(2, 120))", "expected one row of keys, found 2"),
        ("run.decode(sqrt(matrix(1, 120, -1)))", "a key is not a number"),
        ("run.key_count(#{ encodng: 1 })", "did you mean `encoding`?"),
        ("run.evaluate(run.gso().edit(), \"activ\")", "did you mean `active`?"),
        ("run.draft([0], [0])", "an item for each operation (60), found 1"),
        ("run.swarm(3).put(3, run.gso())", "a particle's number must be from 0 to 2, not 3"),
        ("run.swarm(3, #{ parts: [0, 1] })", "an item of `parts` must be from 1 to 500"),
        ("matrix([])", "a matrix needs at least one cell"),
        ("matrix([[1, 2], [3]])", "rows must be equally long, not 2 and 1 cells"),
        ("matrix([\"a\"])", "must be a number"),
        ("matrix(100000, 100000, 0)", "is too large"),
        ("matrix(600, 600, 0).to_array()", "this value is too large"),
        ("let m = matrix(2, 2, 0); m.set(2, 0, 1)", "the row must be from 0 to 1, not 2"),
        ("let m = matrix(2, 2, 0); m.set_row(0, [1, 2, 3])", "expected a row of 2 numbers"),
        ("sqrt(matrix([1, -1])).argsort()", "holds NaN"),
        ("run.colony(1).set_tours([run.gso(), run.gso()])", "cannot take 2 tours"),
        ("run.colony(1).trail(-2, 0)", "a node's number must be from 0 to 119"),
    ] {
        let fault = TestRun::step(body).fault();
        assert!(fault.starts_with("my.rhai:2:") && fault.contains(cause), "{fault}");
    }
}

#[test]
fn local_search_on_the_elite_beats_the_swarm_without_it() {
    let best = |elite: u32| {
        let trial = solvers::built_in("pso-elite").set(&format!("pso-elite.elite={elite}"));
        trial.evaluations(1_500).run().best().objective
    };
    assert!(best(4) < best(0));
}

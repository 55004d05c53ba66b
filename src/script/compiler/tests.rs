//! Compiled and interpreted, a program must give the same values, errors and side effects.

use std::cell::RefCell;
use std::rc::Rc;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rhai::{CallFnOptions, Dynamic, Engine, EvalAltResult, Map, Scope};

use super::{CompileTime, NativeFunctions, ScriptFunctions};
use crate::script::language::arguments::number;
use crate::script::language::{compile_script, rhai_engine};

/// A native type with a property and a method that change it.
#[derive(Clone)]
struct Counter(i64);

struct Bench {
    engine: Engine,
    reading: Rc<NativeFunctions>,
    notes: Rc<RefCell<Vec<String>>>,
}

impl Bench {
    fn new() -> Self {
        let (mut engine, notes) = (rhai_engine(), Rc::<RefCell<Vec<String>>>::default());
        let written = Rc::clone(&notes);
        super::register(&mut engine);
        let mut lookups = super::Lookups::default();
        lookups.add(&mut engine, "plus", |it: &Counter, [more]| Ok(it.0 as f64 + number(more)?));
        engine
            .register_fn("note", move |value: Dynamic| {
                written.borrow_mut().push(format!("{value:?}"));
                value
            })
            .register_fn("counter", || Counter(0))
            .register_fn("bump", |it: &mut Counter| {
                it.0 += 1;
                it.0
            })
            .register_fn("explode", || -> i64 { panic!("on purpose") })
            .register_get_set(
                "count",
                |it: &mut Counter| it.0,
                |it: &mut Counter, to: i64| it.0 = to,
            );
        Self { reading: NativeFunctions::of(&engine, &[], lookups.into()).into(), engine, notes }
    }

    fn functions(&self, text: &str, when: CompileTime) -> (rhai::AST, Rc<ScriptFunctions>) {
        let tree = compile_script(&self.engine, &Scope::new(), text);
        let tree = tree.unwrap_or_else(|error| panic!("{error} in\n{text}"));
        let functions = ScriptFunctions::of(&tree, &self.reading, Rc::default(), when);
        (functions.runnable(&tree), functions)
    }

    /// What two calls of `main` give, note and leave in `this`.
    fn outcome(&self, text: &str, when: CompileTime) -> Vec<String> {
        let (tree, mut this) = (self.functions(text, when).0, Dynamic::from(Map::new()));
        let results = [(); 2].map(|()| {
            let options = CallFnOptions::new().bind_this_ptr(&mut this);
            match self.engine.call_fn_with_options::<Dynamic>(
                options,
                &mut Scope::new(),
                &tree,
                "main",
                (),
            ) {
                Ok(value) => format!("{value:?}"),
                Err(error) => match error.unwrap_inner() {
                    EvalAltResult::ErrorRuntime(cause, at) if cause.is_variant() => {
                        format!("error: {} at {at}", cause.clone_cast::<crate::error::Error>())
                    }
                    _ => format!("error: {error}"),
                },
            }
        });
        [&results[..], &self.notes.take(), &[format!("{this:?}")]].concat()
    }

    /// Gives the result of the first call.
    fn agreed(&self, text: &str) -> String {
        let [interpreted, compiled] =
            [CompileTime::Never, CompileTime::AtOnce].map(|when| self.outcome(text, when));
        assert_eq!(compiled, interpreted, "\n{text}");
        compiled[0].clone()
    }
}

/// Each form has holes for what its letters name: `N`umber, `I`ndex, `C`ondition, `A`rray, `X`
/// anything, `B`lock, `L`oop body, and variables that mostly hold a number (`V`) or an array (`W`).
/// Now and then an `O`dd value stands for another.
fn forms(hole: char, is_leaf: bool) -> &'static [&'static str] {
    match (hole, is_leaf) {
        ('V', _) => &["i", "j", "x", "y"],
        ('W', _) => &["a", "b", "m.list", "t[0]", "t[-1]"],
        ('I', _) => &["0", "1", "2", "-1", "-3", "(abs(i) % 3)", "floor(x % 2)", "note(1)"],
        ('N', true) => &[
            "V", "V", "V", "V", "1", "2", "-3", "7", "0.5", "-2.5", "2.0", "a[I]", "m.n", "c.count",
        ],
        ('N', false) => &[
            "(N + N)",
            "(N - N)",
            "(N * N)",
            "(N / 4)",
            "(N % 5)",
            "(N % -2)",
            "(-(N))",
            "min(N, N)",
            "max(N, N)",
            "abs(N)",
            "floor(N)",
            "ceil(N)",
            "round(N)",
            "sqrt(abs(N))",
            "(N ** 2)",
            "W[I]",
            "t[I][I]",
            "A[0]",
            "W.len()",
            "len(A)",
            "W.len",
            "(if C { N } else { N })",
            "({ let j = N; B N })",
            "note(N)",
            "(V + { V = N; N })",
            "(a[0] + { a = A; N })",
            "(switch N { 1 => N, 2 | 7 => 0.5, 3..6 => N, _ => N })",
            "c.bump()",
            "c.plus(N)",
            "(N % 1.0)",
            "(N % 2.5)",
            "(2.0 ** N)",
            "sin(N)",
            "exp(-abs(N))",
            "log(N)",
            "tanh(N)",
            "(m.get(\"none\") ?? N)",
            "sum(A)",
            "changed(A)[0]",
            "V.max(N)",
            "m[\"n\"]",
            "depth(t)",
            "(loop { B break N; })",
            "(round(N) & 6)",
            "m.grow(N)",
            "[N, N].reduce(|s, v| s + v + y, 0)",
        ],
        ('C', true) => &["true", "(V < V)", "(V == 2)", "f"],
        ('C', false) => &[
            "(N < N)",
            "(N <= N)",
            "(N > N)",
            "(N >= N)",
            "(N == N)",
            "(N != N)",
            "(!C)",
            "(C && C)",
            "(C || C)",
            "(N in A)",
            "(V !in W)",
            "(type_of(X) == \"array\")",
            "(type_of(N) != \"i64\")",
            "(\"k1\" in m)",
            "(X == X)",
        ],
        ('A', true) => &["W", "W", "[1, 2.5, -3]"],
        ('A', false) => &[
            "[N, N, N]",
            "(A + [N])",
            "changed(A)",
            "(if C { A } else { A })",
            "note(A)",
            "W.map(|v| v * 2)",
        ],
        ('X', _) => &["N", "A", "C", "()", "`s${V}`", "#{ n: N }", "'c'", "m", "(0..2)"],
        ('B', true) => &["", "V = N;", "V += 1;", "note(V);", "note(W);"],
        ('B', false) => &[
            "B B",
            "B B",
            "B B B",
            "V = N;",
            "V += N;",
            "V -= N;",
            "V *= N;",
            "V /= 3;",
            "V %= 4;",
            "let V = N;",
            "f = C;",
            "W[I] = N;",
            "W[I] += N;",
            "W = A;",
            "let a = A;",
            "W.push(N);",
            "push(a, N);",
            "W += [N];",
            "t[I] = A;",
            "m.n *= N;",
            "m[`k${j}`] = X;",
            "m.more = X;",
            "c.count += 2;",
            "note(X);",
            "W.reverse();",
            "if C { B }",
            "if C { B } else { B }",
            "{ let b = W; B note(b); }",
            "{ let i = W[I]; B note(i); }",
            "for i in 0..3 { L }",
            "for j in I..=2.0 { L }",
            "for (x, j) in A { L }",
            "for i in range(4, I, -2) { L }",
            "for x in W { note(x); W[I] = N; }",
            "{ let k = 0; while k < 3 && C { k += 1; L } }",
            "{ let k = 0; do { k += 1; B } until k > 1; }",
            "if C { return X; }",
            "try { B W[9]; } catch { B }",
            "a.push(a.pop());",
            "a.insert(0, a[1]);",
            "t[0] = t[1]; t[1][0] = N;",
        ],
        ('L', _) => &["B", "B B", "if C { continue; } B", "B if C { break; }"],
        ('O', _) => &[
            "X",
            "0",
            "9223372036854775807",
            "(-9223372036854775807 - 1)",
            "sqrt(-1.0)",
            "(1e308 * 10.0)",
            "(N / 0)",
            "(N % 0)",
            "W[7]",
            "W[-9]",
            "W[0.5]",
            "m.none",
            "1e17",
            "-0.0",
            "depth(())",
            "endless(0)",
        ],
        _ => &[],
    }
}

fn expand(form: &str, depth: u32, rng: &mut Xoshiro256PlusPlus) -> String {
    String::from_iter(form.chars().map(|hole| {
        let is_odd = "NCA".contains(hole) && rng.random_bool(0.05);
        match forms(if is_odd { 'O' } else { hole }, depth == 0 || rng.random_bool(0.15))
            .choose(rng)
        {
            Some(form) if is_odd => format!("({})", expand(form, 0, rng)),
            Some(form) => expand(form, depth.saturating_sub(1), rng),
            None => hole.into(),
        }
    }))
}

const FUNCTIONS: &str = "
    fn sum(all) { let s = 0; for v in all { s += v; } s }
    fn changed(all) { all[0] = 9; all }
    fn depth(t) { if type_of(t) == \"array\" { 1 + depth(t[0]) } else { 0 } }
    fn grow(by) { this.list.push(by); this.n += 1; this.n }
    fn endless(n) { endless(n + 1) }";

#[test]
fn random_programs_give_the_same_results_both_ways() {
    let count = std::env::var("SWARMSHOP_PROGRAMS").map_or(60, |count| count.parse().unwrap());
    let (bench, mut failed) = (Bench::new(), 0);
    for seed in 0..count {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut main = expand(
            "let i = 1; let j = 2; let x = 0.5; let y = 3; let f = false; let c = counter();
             let a = [1, 2, 3]; let b = [0.5, 4, -1]; let t = [a, b, a]; let m = #{ n: 2, list: b };
             B\n B\n B\n [i, j, x, y, f, c.count, a, b, t, m]",
            3,
            rng,
        );
        if rng.random_bool(0.4) {
            main = main.replace("let m =", "this =").replace("m.", "this.").replace("m[", "this[");
            main = main.replace("let f =", "let m = #{}; let f =");
        }
        let text = format!("fn main() {{\n{main}\n}}{FUNCTIONS}");
        let is_refused = bench.engine.compile(&text).is_err();
        failed += u64::from(is_refused || bench.agreed(&text).starts_with("error"));
    }
    assert!((count / 10..count * 7 / 10).contains(&failed), "{failed} of {count} end in an error");
}

#[test]
fn the_corners_of_the_language_give_what_rhai_defines() {
    let bench = Bench::new();
    for (main, expected) in [
        ("let x = 9223372036854775807; x += 1; x", "overflow"),
        ("let a = [1, 2]; a[-3]", "out of bounds"),
        ("let x = sqrt(-1.0); [x < 1, x != x, max(x, 1), max(1, x)]", "[false, true, 1.0, NaN]"),
        ("let zero = 0; 1 / zero", "division by zero"),
        ("[round(2.5), round(-0.49999999999999994), floor(1e300) > 0, 7 / 2]", "[3, 0, true, 3.5]"),
        ("let a = [1, 2]; for v in a { a.push(v); } a", "[1, 2, 1, 2]"),
        ("let a = [[1]]; let b = a[0]; a[0][0] = 2; a = 0; b", "[1]"),
        ("let s = 0; let r = 0..1000000000000; for i in r { s += i; if i == 3 { break; } } s", "6"),
        (
            "let s = []; for c in \"ab\" { s.push(c); } for x in range(0.0, 1.0, 0.5) { s.push(x); } s",
            "['a', 'b', 0.0, 0.5]",
        ),
        ("let n = 5; for i in n {}", "iterable"),
        ("let n = 0; let f = || n += 1; f.call(); f.call(); n", "2"),
        ("let m = #{ n: 1, len: || this.n += 5 }; m.len(); m.n", "6"),
        ("const a = [1]; a.push(2)", "constant"),
        ("let a = [0]; loop { a = [a, a]; }", "too large"),
        ("let a = []; a.pad(249990, 0); loop { a.push(1); }", "too large"),
        ("for i in 0..3 { try { if i == 1 { break i; } } catch {} }", "1"),
        ("fn_with_try()", "4"),
        ("switch 4 / 2 { \"a\" => 0, 2 => 1 }", "1"),
        ("without_this()", "this"),
        ("let x = (); x?.y ?? 3", "3"),
        ("this.a = 1; let s = this.a; this.remove(\"a\"); this.b = 5; this.a = 2; s + this.a", "3"),
    ] {
        let text = format!(
            "fn main() {{ {main} }} fn without_this() {{ this.x }}
             fn fn_with_try() {{ try {{ return 4; }} catch {{}} 5 }}"
        );
        let [interpreted, compiled] =
            [CompileTime::Never, CompileTime::AtOnce].map(|when| bench.outcome(&text, when));
        assert!(compiled[0].contains(expected), "{main}: {compiled:?}");
        assert_eq!(compiled, interpreted, "{main}");
    }
}

#[test]
fn a_verdict_names_the_line_that_is_interpreted() {
    let text = "fn whole(n) { for i in 0..n {} }\nfn part() {\ntry { 1 } catch {} }\nfn none() {\nconst a = [];\na.pop() }";
    let verdicts = Bench::new().functions(text, CompileTime::Never).1.verdicts();
    let lines = |it: &super::CompilerVerdict| {
        Vec::from_iter(it.interpreted.iter().filter_map(|it| it.position.line()))
    };
    let found =
        Vec::from_iter(verdicts.iter().map(|it| (&*it.function, it.is_compiled, lines(it))));
    assert_eq!(found, [("whole", true, vec![]), ("part", true, vec![3]), ("none", false, vec![5])]);
}

#[test]
#[should_panic = "on purpose"]
fn a_panic_passes_through_machine_code() {
    let text = "fn main() { inner(); inner() } fn inner() { if note(0) == 0 { explode() } }";
    Bench::new().outcome(text, CompileTime::AtOnce);
}

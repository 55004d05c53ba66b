//! Tables that are wrong or in doubt are refused, with their place and what settles them.

use crate::support::{Ran, Sandbox};
use crate::tables::{HEAD, convert};

#[test]
fn a_bad_row_is_refused_at_its_cell() {
    for (columns, rows, said) in [
        (",due", "A,1,M,5,1/4/2027", ["a.csv:2:9", "--dates dmy for 1 April"]),
        (",due", "A,1,M,5,13/1/2027\nB,1,M,5,1/13/2027", ["a.csv:3:9", "the other way round"]),
        (",due", "A,1,M,5,46391", ["a.csv:2:9", "--dates serial"]),
        (",due", "A,1,M,5,2027-01-04\nB,1,M,5,90", ["a.csv:3:9", "a date like the others"]),
        (",due", "A,1,M,5,2027-01-04T06:00Z", ["a.csv:2:9", "no time zone"]),
        (",due", "A,1,M,5,10\nA,2,M,5,20", ["a.csv:3:9", "`10` in row 2"]),
        (",due", "A,1,M,5,#REF!", ["a.csv:2:9", "has no value"]),
        ("", "A,1,M,\"1,234\"", ["a.csv:2:7", "--decimal"]),
        ("", "A,1,M,12,5", ["a.csv:2:1", "5 cells"]),
        ("", "A,1,M,-5", ["a.csv:2:7", "negative"]),
        ("", "A,1,M,1e300", ["a.csv:2:7", "too large"]),
        ("", "A,1,M,", ["a.csv:2:1", "no `duration`"]),
        ("", "A,1,M,5\nA,turn,M,5", ["a.csv:3:3", "--column operation"]),
        ("", "A,1,M,5\nA,1,M,6", ["a.csv:3:5", "`M` twice"]),
        ("", "A,1,M,5\na,2,M,6", ["a.csv:3:1", "spelled `A` in row 2"]),
        ("", "A,1,M,5\nA,2,M,5\n,3,M,5", ["a.csv:4:2", "no `job`"]),
        ("", "A,1,M\0,5", ["a.csv:2:6", "NUL"]),
        (",note", "A,1,M,5,\"open\nB,1,M,5,x", ["a.csv:2:9", "quote is not closed"]),
        (",qty", "A,1,M,5,3\nB,1,M,5,", ["a.csv:3:1", "no quantity"]),
        (",qty", "A,1,M,999999999999.5,999999999999", ["a.csv:2:7", "too large"]),
        (",setup,qty", "A,1,M,,10,5", ["a.csv:2:1", "no `duration`"]),
        (",after", "A,1,M,5,B\nB,1,M,5,A", ["a.csv:2:9", "cycle"]),
        (",pausable", "A,1,M,5,maybe", ["a.csv:2:9", "yes or no"]),
        (",Run Time", "A,1,M,5,6", ["a.csv:1:32", "--column duration="]),
        (",Setup (weeks)", "A,1,M,5,6", ["a.csv:1:32", "unit in the heading"]),
        (",Setup (min)", "A,1,M,5,1:30", ["a.csv:2:9", "hours or minutes"]),
    ] {
        let ran = convert(&[("a", &format!("{HEAD}{columns}\n{rows}\n"))], "");
        said.into_iter().fold(ran.exits(2), Ran::notes);
    }
}

#[test]
fn a_bad_table_beside_the_operations_is_refused() {
    let routings = format!("{HEAD}\nA,1,Lathe,5\n");
    for (name, text, said) in [
        ("orders", "job,quantity,due\n", "has headings, but no rows"),
        ("machines", "machine\nLahte\n", "did you mean `Lahte`?"),
        ("machines", "machine,shifts\nLathe,early\n", "`early` is not a shift"),
        ("machines", "machine,down\nLathe,2027-01-04 06:00\n", "has no end"),
        ("machines", "machine,count\nLathe,1e9\n", "up to 1000"),
        ("holidays", "when\n2027-01-04\n", "none of its headings"),
        ("down", "machine,from,to\nSaw,1,2\n", "`Saw` is not in any operation"),
        ("down", "from,to\n2027-01-05,2027-01-03\n", "does not end after it starts"),
        ("setups", "from,to,length\na,b,5\n", "no column for `time`"),
        ("orders", "job,due\nB,5\n", "`A` is not in the table of jobs"),
        ("copy", &routings, "--sheet NAME"),
    ] {
        convert(&[("a", &routings), (name, text)], "").exits(2).notes(said);
    }
    convert(&[("a", &routings), ("copy", &routings)], "--sheet copy").exits(0);
}

#[test]
fn a_flag_that_would_do_nothing_is_refused() {
    let table = format!("{HEAD},Frist\nA,1,M,5,9\n");
    for (flags, said) in [
        ("--column due=Frsit", "did you mean `Frist`?"),
        ("--column dew=Frist", "--column knows no `dew`"),
        ("--sheet b", "no sheet `b`"),
    ] {
        convert(&[("a", &table)], flags).exits(2).notes(said);
    }
    Sandbox::new().swarmshop(&["check", "sample", "--unit", "h"]).exits(2).notes("is for tables");
}

#[test]
fn a_few_rows_cannot_stand_for_millions() {
    let machines = String::from_iter((0..90).map(|centre| format!("C{centre}-,all,1000\n")));
    let holidays = String::from_iter((0..30).map(|day| format!("{day},{}\n", day + 1)));
    let files = [
        ("a", &*format!("{HEAD}\nA,1,C1- 1,5\n")),
        ("machines", &format!("machine,centre,count\n{machines}")),
        ("holidays", &format!("from,to\n{holidays}")),
    ];
    convert(&files, "").exits(2).notes("more than 2000000 entries");
}

//! The layouts, on texts small enough to read.

use rand::RngExt;

use crate::error::{Result, SourceText};
use crate::formats::{ShopFormat, parse_shop, shop_text};
use crate::shop::testing::{seeded, shop_of};
use crate::shop::{Shop, ShopDesign};

fn read(text: &str) -> Result<Shop> {
    parse_shop(&SourceText::new("shop.txt", text), None)
}

#[test]
fn a_flexible_shop_may_count_its_machines_from_either_end() {
    let shop = shop_of(2, &[&[&[(0, 3), (1, 4)], &[(1, 5)]], &[&[(0, 6)]]]);
    for text in [
        "2 2 1.33\n2  2 1 3 2 4  1 2 5\n1  1 1 6\n",
        "2 2\n2  2 0 3 1 4  1 1 5\n1  1 0 6",
        "A title, 2x2\n2 2 1,33 # sizes\n\n2  2 1 3.0 2 4\n   1 2 5\n1  1 1 6\nEOF\n",
        "2 2 1\n2 2 1 3 2 4 1 2 5 1 1 1 6",
    ] {
        assert_eq!(read(text).unwrap(), shop, "{text}");
    }
}

#[test]
fn the_job_shop_layouts_agree() {
    let shop = shop_of(2, &[&[&[(0, 3)], &[(1, 5)]], &[&[(1, 2)], &[(0, 4)]]]);
    for text in [
        "2 2\n0 3 1 5\n1 2 0 4\n",
        "2 2\n1 3 2 5\n2 2 1 4\n",
        "2 2\n0 3 1 5 -1 -1\n1 2 0 4 -1 -1\n",
        "Nb of jobs, Nb of Machines\n2 2 11 12 9 9\nTimes\n3 5\n2 4\nMachines\n1 2\n2 1\n",
    ] {
        assert_eq!(read(text).unwrap(), shop, "{text}");
    }
}

#[test]
fn the_flow_shop_layouts_are_each_other_s_transpose() {
    let by_stage = read("3 2\n2 1\n4 5 6\n7 8 9\n").unwrap();
    assert_eq!(by_stage, read("3\n2\n2 1\n4 7\n5 8\n6 9\n").unwrap());
    assert_eq!(
        by_stage.operations[2..4],
        shop_of(3, &[&[&[(0, 0)]], &[&[(0, 5), (1, 5)], &[(2, 8)]]]).operations[1..]
    );
}

#[test]
fn decimal_times_are_kept() {
    let shop = read("1 2 1\n2  1 1 0.25  1 2 3\n").unwrap();
    assert_eq!((shop.clock.ticks_per_unit, shop.operations[1].on[0].duration), (4, 12));
}

#[test]
fn an_ambiguous_file_is_settled_by_its_extension_or_the_flag() {
    let text = "1 2\n1 2\n1\n4\n";
    assert!(
        read(text).unwrap_err().to_string().contains("both as a job shop and as a hybrid flow")
    );
    let machines =
        |name, format| parse_shop(&SourceText::new(name, text), format).unwrap().machines.len();
    assert_eq!(machines("shop.hfs", None), 3);
    assert_eq!(machines("shop.hfs", Some(ShopFormat::Jsp)), 2);
}

#[test]
fn each_layout_reads_back_what_it_wrote() {
    let (jobs, machines) = (6, 5);
    let mut ragged = shop_of(3, &[&[&[(2, 5)]], &[&[(1, 1)], &[(2, 0)], &[(1, 7)], &[(2, 2)]]]);
    ragged.clock.ticks_per_unit = 3;
    for (shop, format) in [
        (
            ShopDesign::Flexible { jobs, machines, operations: 3, flexibility: 4 }.generate(1),
            ShopFormat::Fjs,
        ),
        (ShopDesign::JobShop { jobs, machines }.generate(1), ShopFormat::Jsp),
        (ShopDesign::HybridFlow { jobs, machines, stages: 3 }.generate(1), ShopFormat::Hfs),
        (ragged, ShopFormat::Jsp),
    ] {
        assert_eq!(read(&shop_text(&shop, format).unwrap()).unwrap(), shop);
    }
}

#[test]
fn a_lost_or_stray_number_is_never_read_as_another_shop() {
    for (seed, mut rng) in (0..).zip(seeded(600)) {
        let (jobs, machines) = (5, 4);
        let (recipe, format) = [
            (
                ShopDesign::Flexible { jobs, machines, operations: 3, flexibility: 2 },
                ShopFormat::Fjs,
            ),
            (ShopDesign::JobShop { jobs, machines }, ShopFormat::Jsp),
            (ShopDesign::HybridFlow { jobs, machines, stages: 3 }, ShopFormat::Hfs),
        ][seed as usize % 3];
        let text = shop_text(&recipe.generate(seed), format).unwrap();
        let mut lines: Vec<Vec<&str>> =
            text.lines().map(|line| line.split_whitespace().collect()).collect();
        let line = rng.random_range(1..lines.len());
        let place = rng.random_range(0..lines[line].len());
        if rng.random() {
            lines[line].remove(place);
        } else {
            lines[line].insert(place, "2");
        }
        let slipped: Vec<String> = lines.iter().map(|line| line.join(" ")).collect();
        assert!(read(&slipped.join("\n")).is_err(), "{slipped:#?}");
    }
}

#[test]
fn jobs_of_unequal_length_need_no_end_mark_when_each_has_a_line() {
    let shop = read("3 3\n0 5 1 4\n2 3\n1 2 0 6 2 1 1 7\n").unwrap();
    assert_eq!(shop, read("3 3\n0 5 1 4 -1 -1\n2 3 -1 -1\n1 2 0 6 2 1 1 7 -1 -1\n").unwrap());
    assert_eq!(shop, read("3 3\n1 5 2 4\n3 3\n2 2 1 6 3 1 2 7").unwrap());
    let cut_off = read("2 3\n0 5 1 4 2 3\n1 2 0 6").unwrap_err();
    assert!(cut_off.to_string().contains("the file ends"), "{cut_off}");
}

#[test]
fn matrices_of_times_and_machines_are_read_in_either_order_and_without_labels() {
    let shop = read("2 2\n0 3 1 5\n1 2 0 4\n").unwrap();
    for text in [
        "2\n2\n3 5\n2 4\n1 2\n2 1\n",
        "2 2\n3 5\n2 4\n\n0 1\n1 0\n",
        "2 2\n1 2\n2 1\n3 5\n2 4\n",
        "2 2\nMachines\n1 2\n2 1\nTimes\n3 5\n2 4\n",
    ] {
        assert_eq!(read(text).unwrap(), shop, "{text}");
    }
    let either = read("2 2\n1 2\n2 1\n2 1\n2 1\n").unwrap_err();
    assert!(either.to_string().contains("reads both as"), "{either}");
}

#[test]
fn due_dates_are_not_taken_for_machines() {
    let square = "3\n3\n20 25 30\n2 3 4\n6 4 8\n9 1 5\n";
    assert!(read(square).unwrap_err().to_string().contains("30 machines for only 3 jobs"));
    let as_told = parse_shop(&SourceText::new("shop.txt", square), Some(ShopFormat::Hfs));
    assert_eq!(as_told.unwrap().machines.len(), 75);
    let labelled = read("2\n2\n1 2\n2 1\nDue dates\n2 2\n").unwrap_err();
    assert!(labelled.to_string().starts_with("shop.txt:5:1: benchmark text holds only"));
}

#[test]
fn a_file_is_read_only_as_its_extension_says_unless_the_flag_says_otherwise() {
    let damaged = SourceText::new("shop.fjs", "1 2\n1 9 1 3\n");
    let error = parse_shop(&damaged, None).unwrap_err();
    assert!(error.remedy().unwrap().contains("read as a flexible job shop"), "{error}");
    assert!(parse_shop(&damaged, Some(ShopFormat::Jsp)).is_ok());
}

#[test]
fn text_with_workers_gives_durations_by_worker_and_is_written_back() {
    let text = "1 2 3\n2  2 1 2 1 5 3 4 2 1 2 7  1 2 1 3 6\n";
    for name in ["shop.fjsw", "shop.txt"] {
        let shop = parse_shop(&SourceText::new(name, text), None).unwrap();
        let json = crate::formats::shop_json(&shop);
        assert!(json.contains(r#"{"M1": {"W1": 5, "W3": 4}, "M2": {"W2": 7}}"#), "{json}");
        assert_eq!(super::write(&shop, ShopFormat::Fjsw).unwrap(), text);
        let refusal = super::write(&shop, ShopFormat::Fjs).unwrap_err().to_string();
        assert!(refusal.contains("resources, durations by resource"), "{refusal}");
    }
}

#[test]
fn the_later_time_counts_for_a_machine_that_a_family_lists_twice() {
    let text = "1 2 1\nTWT\n0 9 1 1 0\n1\n1\n2 0 6 0 7\n0\n";
    let shop = parse_shop(&SourceText::new("oven.cjs", text), None).unwrap();
    assert!(crate::formats::shop_json(&shop).contains(r#""on": {"M1": 7}"#));
}

#[test]
fn text_with_batches_gives_each_machine_the_setups_of_its_own_families() {
    let text = "1 2 2\nTWT\n3 20 4 2 1 0\n1\n5\n2 0 6 1 7\n1 1 8\n0 2\n9 0\n";
    for name in ["oven.cjs", "oven.cjs.input", "oven.txt"] {
        let shop = parse_shop(&SourceText::new(name, text), None).unwrap();
        let json = crate::formats::shop_json(&shop);
        for part in [
            r#""name": "oven""#,
            r#"{"name": "M1"}"#,
            r#""F2", "time": 2}, {"from": "F2", "to": "F1", "time": 9}], "batch": 5}"#,
            r#""release": 3, "due": 20, "weight": 4"#,
            r#"{"on": {"M2": 8}, "family": "F2"}, {"on": {"M1": 6, "M2": 7}, "family": "F1"}"#,
        ] {
            assert!(json.contains(part), "{part} in {json}");
        }
    }
}

use rand::RngExt;

use super::*;
use crate::search::testing::{pinned_shop, problem_of, random_decisions};
use crate::search::{Decoder, Decoding, Rng, Solution};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of};
use crate::shop::{Ticks, verify};

const PLAIN_KEYS: Encoding =
    Encoding::Keys(MachineChoiceEncoding::Rounded, RandomKeyIndexing::Operation);

/// Those that can express any decisions.
fn complete_encodings() -> impl Iterator<Item = Encoding> {
    [RandomKeyIndexing::Operation, RandomKeyIndexing::Place].into_iter().flat_map(|by| {
        let keys = |machines| Encoding::Keys(machines, by);
        let binary = [Encoding::BinaryDirect(by), Encoding::BinaryCompositive(by)];
        [MachineChoiceEncoding::Rounded, MachineChoiceEncoding::Smallest]
            .map(keys)
            .into_iter()
            .chain(binary)
    })
}

fn problems() -> impl Iterator<Item = (Problem, Rng)> {
    let with = |shop: fn(&mut Rng) -> _| seeded(100).map(move |mut rng| (shop(&mut rng), rng));
    with(plain_shop).chain(with(real_shop)).map(|(shop, rng)| (problem_of(shop), rng))
}

fn odd_position(codec: &ParticleCodec, problem: &Problem, rng: &mut Rng) -> Vec<f64> {
    const ODD: [f64; 6] = [0.0, -0.0, 1.0, -7.0, f64::INFINITY, f64::NAN];
    let key = |_| ODD.get(rng.random_range(0..20)).copied().unwrap_or(rng.random());
    (0..codec.dimensions(problem)).map(key).collect()
}

#[test]
fn the_papers_example_of_ranked_order_values() {
    let on: &[_] = &[(0, 1)];
    let problem = problem_of(shop_of(1, &[&[on; 3], &[on; 2]]));
    // The paper's keys range up to 4, and ours up to 1.
    let keys = [[2.9, 0.6, 3.7, 1.8, 1.2].map(|key| key / 4.0), [0.0; 5]].concat();
    let sequence =
        ParticleCodec::new(&problem, PLAIN_KEYS).decode(&problem, &keys).sequence.clone();
    let named = |&id| (problem.operation(id).job.index() + 1, problem.shop.place(id));
    assert_eq!(
        Vec::from_iter(sequence.iter().map(named)),
        [(2, 1), (1, 1), (2, 2), (1, 2), (1, 3)]
    );
}

#[test]
fn machine_keys_are_read_by_operation_or_by_place() {
    let on: &[_] = &[(0, 1), (1, 1), (2, 1)];
    let problem = problem_of(shop_of(3, &[&[on], &[&on[..2]]]));
    let choices = |machines, by, keys: &[f64]| {
        let second_job_first = [&[0.9, 0.1], keys].concat();
        let mut codec = ParticleCodec::new(&problem, Encoding::Keys(machines, by));
        codec.decode(&problem, &second_job_first).choices.clone()
    };
    assert_eq!(
        choices(MachineChoiceEncoding::Rounded, RandomKeyIndexing::Operation, &[0.7, 0.4]),
        [2, 0]
    );
    assert_eq!(
        choices(MachineChoiceEncoding::Rounded, RandomKeyIndexing::Place, &[0.7, 0.4]),
        [1, 1]
    );
    let keys = [0.5, 0.2, 0.9, 0.8, 0.1];
    assert_eq!(
        choices(MachineChoiceEncoding::Smallest, RandomKeyIndexing::Operation, &keys),
        [1, 1]
    );
    assert_eq!(choices(MachineChoiceEncoding::Smallest, RandomKeyIndexing::Place, &keys), [2, 1]);

    assert_eq!(MachineChoiceEncoding::by_flexibility(&problem), MachineChoiceEncoding::Rounded);
    let half = problem_of(shop_of(6, &[&[on]]));
    assert_eq!(MachineChoiceEncoding::by_flexibility(&half), MachineChoiceEncoding::Smallest);
}

#[test]
fn the_compositive_form_packs_fields_from_the_high_bits_down() {
    let on: &[_] = &[(0, 1), (1, 1), (2, 1), (3, 1)];
    let problem = problem_of(shop_of(4, &[&[on], &[on], &[on]]));
    let mut codec =
        ParticleCodec::new(&problem, Encoding::BinaryCompositive(RandomKeyIndexing::Operation));
    assert_eq!(codec.halves(&problem), [1, 1]);
    let decisions = codec.decode(&problem, &[0b11_00_01, 0b10_11_00].map(|word| middle(word, 64)));
    assert_eq!(Vec::from_iter(decisions.sequence.iter().map(|id| id.index())), [2, 0, 1]);
    assert_eq!(decisions.choices, [2, 3, 0]);
}

#[test]
fn any_position_decodes_to_a_valid_schedule() {
    for (problem, mut rng) in problems() {
        let mut decoder = Decoder::new(&problem);
        for encoding in complete_encodings().chain([Encoding::JobPermutation]) {
            let mut codec = ParticleCodec::new(&problem, encoding);
            let how = if rng.random() { Decoding::SemiActive } else { Decoding::Active };
            let position = odd_position(&codec, &problem, &mut rng);
            let decisions = codec.decode(&problem, &position);
            let measures = decoder.measure(&problem, decisions, how);
            let schedule = decoder.keep(&problem, decisions.clone(), how).schedule(&problem);
            assert_eq!(verify(&problem.shop, &schedule), [], "{encoding:?}");
            assert_eq!(measures.metrics, schedule.metrics(&problem.shop));
        }
    }
}

#[test]
fn a_job_permutation_keeps_the_pins_or_says_that_it_does_not() {
    let mut kept = 0;
    for mut rng in seeded(100) {
        let problem = problem_of(pinned_shop(&mut rng).0);
        let mut codec = ParticleCodec::new(&problem, Encoding::JobPermutation);
        let position = odd_position(&codec, &problem, &mut rng);
        let solution = Solution::new(&problem, codec.decode(&problem, &position).clone());
        let is_valid = verify(&problem.shop, &solution.schedule(&problem)).is_empty();
        assert_eq!(is_valid, solution.measures.infeasibility == 0);
        kept += usize::from(is_valid);
    }
    assert!(kept > 50, "{kept}");
}

#[test]
fn encoded_decisions_decode_to_themselves() {
    for (problem, mut rng) in problems() {
        let decisions = random_decisions(&problem, &mut rng);
        for encoding in complete_encodings() {
            let mut codec = ParticleCodec::new(&problem, encoding);
            let position = codec.encode(&problem, &decisions);
            assert_eq!(position.len(), codec.dimensions(&problem));
            assert_eq!(codec.decode(&problem, &position), &decisions, "{encoding:?}");
        }
    }
}

#[test]
fn a_job_permutation_finds_its_own_decisions_again() {
    let has_no_assembly =
        |(problem, _): &(Problem, _)| problem.shop.jobs.iter().all(|job| job.after.is_empty());
    for (problem, mut rng) in problems().filter(has_no_assembly) {
        let mut codec = ParticleCodec::new(&problem, Encoding::JobPermutation);
        let position = odd_position(&codec, &problem, &mut rng);
        let decisions = codec.decode(&problem, &position).clone();
        let position = codec.encode(&problem, &decisions);
        assert_eq!(codec.decode(&problem, &position), &decisions);
    }
}

/// Against the textbook, stage by stage.
#[test]
fn in_a_flow_shop_the_first_stage_follows_the_permutation_and_later_ones_arrival() {
    const STAGES: [std::ops::Range<usize>; 3] = [0..3, 3..5, 5..8];
    for mut rng in seeded(100) {
        let times = [(); 8].map(|_| STAGES.map(|_| rng.random_range(1..9 as Ticks)));
        let on = |job: usize, stage: usize| {
            Vec::from_iter(STAGES[stage].clone().map(|m| (m, times[job][stage])))
        };
        let options = Vec::from_iter((0..24).map(|index| on(index / 3, index % 3)));
        let operations = Vec::from_iter(options.iter().map(Vec::as_slice));
        let problem = problem_of(shop_of(8, &Vec::from_iter(operations.chunks(3))));
        let keys = [(); 8].map(|_| rng.random_range(0..1_000));

        let (mut ends, mut starts) = ([0; 8], vec![0; 24]);
        for (stage, machines) in STAGES.into_iter().enumerate() {
            let (mut free, mut queue) = (vec![0; machines.len()], Vec::from_iter(0..8));
            queue.sort_by_key(|&job| (ends[job], keys[job]));
            for job in queue {
                let first_free = free.iter_mut().min().unwrap();
                starts[3 * job + stage] = ends[job].max(*first_free);
                ends[job] = starts[3 * job + stage] + times[job][stage];
                *first_free = ends[job];
            }
        }
        let mut codec = ParticleCodec::new(&problem, Encoding::JobPermutation);
        let decisions = codec.decode(&problem, &keys.map(|key| middle(key, 1_000)));
        assert_eq!(Solution::new(&problem, decisions.clone()).starts, starts);
    }
}

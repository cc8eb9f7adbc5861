//! The blocks are general: seeded random codes and tables, not only those of the catalog.

use super::tests::each;
use crate::catalog::{Core, DetectorCore, EncoderCore, seeded};
use crate::engine::Engine;
use crate::model::mapper::map;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::code::Code;
use crate::spec::table::Table;
use rand::Rng as _;
use rust_hdl::prelude::simulate;

/// Encoders and detectors, from the smallest code to the longest. Odd seeds have an all-ones row.
fn random_cores() -> impl Iterator<Item = Core> {
    let shapes =
        [(2, 1, 2), (2, 2, 2), (7, 4, 64), (7, 4, 64), (24, 8, 8), (15, 7, 4), (64, 6, 16), (64, 9, 32), (5, 5, 32)];
    shapes.into_iter().zip(0..).flat_map(|((n, k, bank), seed)| {
        let mut rng = seeded(seed);
        let mut rows: Vec<u64> = (0..k).map(|_| rng.random_range(0..=ones(n))).collect();
        if seed % 2 == 1 {
            rows[0] = ones(n);
        }
        let cosets = (0..[1, 1, 2, 5][seed as usize % 4]).map(|_| rng.random_range(0..=ones(n))).collect();
        let code = Code::new(n, rows, 0).with_cosets(cosets);
        let plan = Plan::new(&code, bank, 2 + seed as usize % 7);
        [
            Core::custom(&format!("encoder_{seed}"), EncoderCore::new(code).into()),
            Core::custom(&format!("detector_{seed}"), DetectorCore::new(plan, seed % 4 == 0).into()),
        ]
    })
}

#[test]
fn any_code_and_coset_in_the_rust_hdl_simulator() {
    each(random_cores(), |core| core.verify(Engine::Rtl));
}

#[test]
#[ignore = "needs iverilog"]
fn any_code_and_coset_in_icarus() {
    each(random_cores(), |core| core.verify(Engine::Icarus));
}

#[test]
fn the_mapper_holds_any_table() {
    let mut rng = seeded(1);
    for (key_bits, value_bits) in [(1, 1), (5, 63), (10, 7)] {
        let keys: Vec<u64> = (0..=ones(key_bits)).filter(|_| rng.random_bool(0.6)).collect();
        let rows = keys.into_iter().map(|key| (key, rng.random_range(0..=ones(value_bits))));
        let table = Table::new(key_bits, value_bits, rows);
        let mut mapper: Mapper = Mapper::new(&table);
        mapper.connect_all();
        mapper.enable.next = true;
        for key in 0..=ones(key_bits) {
            mapper.key.next = Word(key);
            for level in [false, true] {
                mapper.clock.next = level.into();
                assert!(simulate(&mut mapper, 100));
            }
            assert_eq!(mapper.found.val().then(|| mapper.value.val().0), map(&table, key));
        }
    }
}

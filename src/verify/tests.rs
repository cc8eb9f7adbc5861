//! Every core, at its defaults and in each of its variants, on every simulator.

use super::{bench, check};
use crate::catalog::{Core, Row, all_builds};
use crate::engine::Engine;
use crate::engine::device::Sources;
use crate::engine::verilator::Verilated;
use crate::export::tests::defaults;
use crate::spec::nr::uci::MAX_E;
use rayon::prelude::*;
use rust_hdl::prelude::{Block, generate_verilog};

/// Reports every core that fails, not just the first.
pub fn each(cores: impl Iterator<Item = Core>, check: impl Fn(&Core) -> crate::error::Result<usize> + Sync) {
    let cores: Vec<Core> = cores.collect();
    let failure = |core| match check(core) {
        Ok(compared) => (compared < 100).then(|| format!("{core}: only {compared} results were compared")),
        Err(error) => Some(format!("{core}: {error}")),
    };
    let failures: Vec<String> = cores.par_iter().filter_map(failure).collect();
    assert!(!cores.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

/// Only Verilator is quick enough for these at their defaults.
const LARGEST: [&str; 3] = ["nr_pucch_rx", "nr_slot_rx", "lte_subframe_rx"];

fn is_slow(core: &Core) -> bool {
    let is_variant = core.to_string() != core.name();
    ["pucch_rx", "pucch3_rx"].contains(&core.name()) && is_variant || LARGEST.contains(&core.name())
}

#[test]
fn every_build_matches_its_model_in_the_rust_hdl_simulator() {
    each(all_builds().filter(|core| !is_slow(core)), |core| core.verify(Engine::Rtl));
}

#[test]
#[ignore = "takes minutes"]
fn slow_the_pucch_receivers_variants_match_their_models_in_the_rust_hdl_simulator() {
    let is_affordable = |core: &Core| !LARGEST.contains(&core.name()) || core.to_string() != core.name();
    each(all_builds().filter(is_slow).filter(is_affordable), |core| core.verify(Engine::Rtl));
}

#[test]
#[ignore = "takes minutes"]
fn slow_the_nr_detector_sums_its_longest_frame_at_full_scale_and_refuses_a_longer_one() {
    for stage in ["false_alarm=0.01", "noise=given"] {
        let core = Core::new("nr_uci_detector", &["bank=2", "soft_bits=8", stage]).unwrap();
        let soft = "-128 ".repeat(MAX_E);
        let row = |k| Row::new(vec![("k", k), ("qm", "1"), ("noise", "127"), ("soft", &soft)]);
        let [short, long] = ["1", "3"].map(|k| core.design().requests(&row(k)).unwrap().remove(0));
        let too_long = [&short[..], &short[..1]].concat();
        let mut runner = Engine::Rtl.start(&core, &Default::default()).unwrap();
        assert_eq!(check(core.design(), runner.as_mut(), &[too_long, short, long]), Ok(3), "{stage}");
    }
}

/// Icarus is too slow for these, so Verilator has all their builds.
const LARGE: [&str; 7] =
    ["pucch_rx", "pucch3_tx", "pucch3_rx", "nr_pucch_tx", "nr_polar_decoder", "pusch_uci_tx", "pusch_uci_rx"];

#[test]
#[ignore = "needs iverilog and verilator"]
fn slow_every_build_matches_its_model_as_verilog() {
    each(all_builds(), |core| {
        let is_large = LARGE.contains(&core.name()) || LARGEST.contains(&core.name());
        core.verify(if is_large { Engine::Verilator } else { Engine::Icarus })
    });
}

#[test]
#[ignore = "needs verilator"]
fn every_core_matches_its_model_in_verilator_from_random_power_up() {
    each(defaults().into_iter(), |core| core.verify(Engine::Verilator));
}

/// The exporter's own printer adds no behaviour: rust-hdl's gives the same hardware.
#[test]
#[ignore = "needs verilator"]
fn the_four_blocks_match_their_models_as_rust_hdl_prints_them() {
    let builds = [
        ("rm32_encoder", ""),
        ("rm32_detector", "input=serial false_alarm=off"),
        ("indicator_mapper", ""),
        ("walsh_spreader", ""),
        ("walsh_despreader", ""),
    ];
    let build =
        |(name, settings): (&str, &str)| Core::new(name, &settings.split_whitespace().collect::<Vec<_>>()).unwrap();
    each(builds.into_iter().map(build), |core| {
        let mut hardware = core.hardware();
        hardware.connect_all();
        // Some ports are words that only SystemVerilog reserves.
        let verilog = format!("`begin_keywords \"1364-2005\"\n{}\n`end_keywords\n", generate_verilog(&hardware));
        bench(core.design(), Box::new(Verilated::compile(&Sources::core(core, "top", verilog))?), None)
    });
}

//! The loads that the wide receivers are judged by, and their exact clocks.

use crate::catalog::{Core, Row, list_cell, seeded};
use crate::engine::{Engine, Target};
use crate::error::{Error, Result};
use crate::spec::beat::Packet;
use rand::Rng as _;

const LTE: &str = "cell_id=1 cp=normal subframe=9 group_hopping=1 shortened=0 rnti=1 delta_shift=2 n_cs=0 n_rb_2=0";
const NR: &str = "mu=1 slot=17 start_symbol=0 n_id=1 n_id_hop=1 n_id0=1 rnti=1";
const SLOT: &str = "nr_slot_rx formats=01 antennas=4 kept=16 lanes=12";

pub struct Load {
    pub label: String,
    pub core: Core,
    /// One round of the work.
    pub requests: Vec<Packet>,
    /// The clock rate that the build aims at on the ECP5.
    pub mhz: f64,
}

/// So many values of noise, in 6 bits.
fn noise(values: usize) -> String {
    let mut rng = seeded(1);
    list_cell((0..values).map(|_| rng.random_range(-31..=31)))
}

impl Load {
    /// `own` has each row's other cells.
    fn new(label: &str, build: &str, settings: &str, own: &[Vec<(&'static str, String)>], mhz: f64) -> Result<Self> {
        let build: Vec<&str> = build.split(' ').collect();
        let (core, mut requests) = (Core::new(build[0], &build[1..])?, Vec::new());
        let column = |name| Some(core.design().interface().inputs.iter().find(|it| it.name == name)?.name);
        for own in own {
            let shared = settings.split(' ').filter_map(|cell| cell.split_once('='));
            let shared = shared.filter_map(|(name, text)| Some((column(name)?, text)));
            let row = Row::new(own.iter().map(|(name, text)| (*name, &text[..])).chain(shared).collect());
            requests.extend(core.design().requests(&row).map_err(|bad| Error::failed(bad.cause))?);
        }
        Ok(Self { label: label.into(), core, requests, mhz })
    }

    /// A block of so many elements, and a query for each of its terminals.
    fn block(label: &str, build: &str, settings: &str, elements: usize, terminals: usize) -> Result<Self> {
        let query = |n: usize| {
            let samples = if n == 0 { noise(2 * elements) } else { "stored".into() };
            let places = [("n_pucch", n), ("shift", n % 12), ("cover", n / 12)].map(|it| (it.0, it.1.to_string()));
            [&places[..], &[("re", samples)]].concat()
        };
        Self::new(label, build, settings, &Vec::from_iter((0..terminals).map(query)), 100.0)
    }

    pub fn lte_block() -> Result<Self> {
        let build = "pucch_rx formats=1 lanes=12 multiplier=dsp";
        Self::block("LTE 1a, 18 terminals", build, &format!("{LTE} format=1a"), 168, 18)
    }

    pub fn nr_block() -> Result<Self> {
        let (build, format) = ("nr_pucch_rx formats=1 lanes=12 multiplier=dsp", "format=1 n_symbols=14 n_bits=2");
        Self::block("NR 1, 84 terminals", build, &format!("{NR} {format}"), 168, 84)
    }

    /// Format 3 with 16 bits on one block, format 2 with 22 on nine, and format 3 with 200 on sixteen.
    pub fn long_formats() -> Result<[Self; 3]> {
        let load = |label, format: &str, elements| {
            let build = "nr_pucch_rx formats=23 long=on list=1 lanes=2 multiplier=dsp";
            Self::block(label, build, &format!("{NR} hopping=1 prb=0 prb_hop=40 {format}"), elements, 1)
        };
        Ok([
            load("NR 3, 16 bits, one block", "format=3 n_symbols=14 n_prb=1 n_bits=16", 168)?,
            load("NR 2, 22 bits, nine blocks", "format=2 n_symbols=2 n_prb=9 n_bits=22", 216)?,
            load("NR 3, 200 bits, 16 blocks", "format=3 n_symbols=14 n_prb=16 n_bits=200", 16 * 168)?,
        ])
    }

    pub fn polar(list: usize, n_bits: usize, e: usize) -> Result<Self> {
        let build = format!("nr_polar_decoder list={list} lanes={}", if list == 1 { 16 } else { 4 });
        let label = format!("Polar ({n_bits},{e}), list {list}");
        Self::new(&label, &build, &format!("n_bits={n_bits}"), &[vec![("soft", noise(e))]], 100.0)
    }

    /// 128 terminals of format 1 on 12 hopping blocks, listed across the blocks.
    pub fn slot(n_prb: usize) -> Result<Self> {
        let each = |number: &dyn Fn(usize) -> usize| list_cell((0..128).map(number));
        let prb = |n: usize| if n.is_multiple_of(2) { n % 12 / 2 } else { n_prb - 1 - n % 12 / 2 };
        let mut cells = vec![("handle", each(&|n| n)), ("shift", each(&|n| n / 12)), ("cover", each(&|n| n / 12 % 3))];
        cells.extend([("prb", each(&prb)), ("prb_hop", each(&|n| n_prb - 1 - prb(n)))]);
        cells.extend(["re", "re2", "re3", "re4"].map(|antenna| (antenna, noise(2 * 168 * n_prb))));
        let settings = format!("{NR} grid_prb={n_prb} carrier_khz=3500000 format=1 n_symbols=14 hopping=1 n_bits=2");
        Self::new(&format!("NR slot of {n_prb} blocks, after its last sample"), SLOT, &settings, &[cells], 122.88)
    }

    fn clocks(&self, rounds: usize) -> Result<u64> {
        let mut runner = Engine::Rtl.start(&self.core, &Target::default())?;
        runner.run_all(&vec![self.requests.clone(); rounds].concat())?;
        Ok(runner.clocks().expect("the simulator sees the ports"))
    }

    /// For each further round; in a slot core, from the last sample to the last result.
    pub fn sustained(&self) -> Result<u64> {
        if self.core.design().interface().is_exact {
            return Ok((self.clocks(12)? - self.clocks(4)?).div_ceil(8));
        }
        Ok(self.clocks(1)? - self.requests[0].len() as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn microseconds(load: &Load) -> f64 {
        load.sustained().unwrap() as f64 / load.mhz
    }

    #[test]
    fn twelve_lanes_take_an_lte_block_in_700_ns_and_84_nr_terminals_in_1500() {
        for (load, most) in [(Load::lte_block(), 0.7), (Load::nr_block(), 1.5)] {
            let us = microseconds(&load.unwrap());
            assert!(us <= most, "{us} for {most}");
        }
    }

    #[test]
    #[ignore = "takes a minute"]
    fn slow_a_slot_is_answered_in_60_us_and_never_stalls_the_fft() {
        let load = Load::slot(273).unwrap();
        let (beats, after) = (load.requests[0].len() as u64, load.sustained().unwrap());
        assert!(after as f64 / load.mhz <= 60.0, "{after} clocks");
        // A few clocks between slots, which the prefix of the next one's first symbol covers.
        let second = load.clocks(2).unwrap() - beats - after;
        assert!(second < beats + 16, "{second} clocks for {beats} beats");
    }
}

//! The TDD feedback procedure of TS 36.213 7.3.2.1, 10.1.3 and 10.2, at both ends. Cell 0 is the PCell.

mod bundler;
mod ends;
mod pusch;
#[cfg(test)]
mod trials;

pub use bundler::Event;
pub use ends::{Heard, Listening};
pub use pusch::AckField;

use crate::model::schemes::aggregation::Fit;
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::tdd::{self, BANDWIDTHS, CONFIGURATIONS, LONG_WINDOW, Mode, Moved, SUBFRAMES};

/// The setting at fault, and why.
pub type Refusal = (&'static str, String);

/// What one uplink subframe answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Windows {
    /// The SCell's reference configuration.
    pub reference: usize,
    /// Each cell's values of k, in the order of the standard's table.
    pub delays: [Vec<usize>; 2],
}

impl Windows {
    pub fn new([pcell, scell]: [usize; 2], cross: bool, subframe: usize) -> Result<Self, Refusal> {
        if pcell.max(scell) >= CONFIGURATIONS {
            return Err((if pcell > scell { "pcell" } else { "scell" }, "the configurations are 0 to 6".into()));
        }
        if subframe >= SUBFRAMES || !tdd::is_uplink(pcell, subframe) {
            return Err(("subframe", format!("{subframe} is not an uplink subframe in configuration {pcell}")));
        }
        let reference = tdd::reference(pcell, scell, cross);
        let downlink = |k: &usize| !tdd::is_uplink(scell, tdd::before(subframe, *k));
        let second = tdd::association(reference, subframe).iter().copied().filter(downlink).collect();
        Ok(Self { reference, delays: [tdd::association(pcell, subframe).to_vec(), second] })
    }

    pub fn sizes(&self) -> [usize; 2] {
        self.delays.each_ref().map(Vec::len)
    }
}

/// What higher layers have set, and the uplink subframe.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub mode: Mode,
    pub configurations: [usize; 2],
    pub cross: bool,
    pub subframe: usize,
    pub method: Method,
    pub moved: Moved,
    /// The codewords that each cell's transmission mode allows.
    pub blocks: [usize; 2],
    pub n_rb: usize,
    pub n1: usize,
    pub sps_resource: usize,
    pub sr_resource: usize,
    pub ari_sets: [[usize; 3]; 4],
    pub moved_sets: [[usize; 2]; 4],
    /// The extended cyclic prefix, with which multi-ACK codes a scheduling request.
    pub extended_cp: bool,
}

/// How the answers are ordered and sent.
#[derive(Clone, Copy, Debug)]
enum Scheme {
    Bundled,
    Multiplexed,
    TwoCells(Fit),
    MultiAck,
}

/// A setup that the standard allows, with all that follows from it.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub setup: Setup,
    pub windows: Windows,
    scheme: Scheme,
}

impl Procedure {
    pub fn new(setup: Setup) -> Result<Self, Refusal> {
        let ([pcell, scell], two_cells) = (setup.configurations, setup.mode == Mode::TwoCells);
        let mut windows = Windows::new([pcell, if two_cells { scell } else { pcell }], setup.cross, setup.subframe)?;
        if !two_cells {
            windows.delays[1].clear();
        }
        let sizes = windows.sizes();
        if ![Mode::Bundling, Mode::MultiAck].contains(&setup.mode) && windows.reference == LONG_WINDOW {
            let cause = "the standard rules out channel selection with reference configuration 5, whose window has up \
                         to 9 subframes";
            return Err((if pcell == LONG_WINDOW { "pcell" } else { "scell" }, cause.into()));
        }
        if sizes == [0, 0] {
            return Err(("subframe", format!("subframe {} answers no downlink subframe", setup.subframe)));
        }
        if !BANDWIDTHS.contains(&setup.n_rb) {
            return Err(("n_rb", format!("no cell has {} resource blocks", setup.n_rb)));
        }
        let scheme = match Fit::new(setup.method, sizes, setup.blocks) {
            Some(fit) if two_cells && fit.sizes != sizes && !setup.moved.serves(sizes) => {
                let [mp, ms] = sizes;
                let cause =
                    format!("method 1-1 needs Ms - Mp = 2 and method 2 needs Mp > Ms; here Mp = {mp}, Ms = {ms}");
                return Err(("moved", cause));
            }
            Some(fit) if two_cells => Scheme::TwoCells(Fit { cross: setup.cross, ..fit }),
            _ if setup.mode == Mode::MultiAck && sizes[0] == 1 => {
                return Err(("mode", "a window of one subframe has no multi-ACK code; use bundling".into()));
            }
            _ if setup.mode == Mode::MultiAck => Scheme::MultiAck,
            _ if setup.mode == Mode::Bundling || sizes[0] == 1 => Scheme::Bundled,
            _ => Scheme::Multiplexed,
        };
        Ok(Self { setup, windows, scheme })
    }

    /// Every mode, pair of configurations, subframe and method that is allowed, each with the same numbers.
    pub fn all() -> impl Iterator<Item = Self> {
        let base = Setup {
            mode: Mode::TwoCells,
            configurations: [0; 2],
            cross: false,
            subframe: 0,
            method: Method::Pad,
            moved: Moved::OwnSets,
            blocks: [1; 2],
            n_rb: 50,
            n1: 100,
            sps_resource: 2,
            sr_resource: 0,
            ari_sets: std::array::from_fn(|tpc| [10, 12, 14].map(|n| n + 6 * tpc)),
            moved_sets: std::array::from_fn(|tpc| [40, 42].map(|n| n + 4 * tpc)),
            extended_cp: false,
        };
        let mut setups = Vec::new();
        for (pcell, subframe) in (0..CONFIGURATIONS).flat_map(|pcell| (0..SUBFRAMES).map(move |n| (pcell, n))) {
            let base = Setup { configurations: [pcell; 2], subframe, ..base };
            let one_cell = [Mode::Bundling, Mode::Release8, Mode::Release10, Mode::MultiAck];
            setups.extend(one_cell.map(|mode| Setup { mode, ..base }));
            for (scell, cross) in (0..CONFIGURATIONS).flat_map(|scell| [(scell, false), (scell, true)]) {
                let base = Setup { configurations: [pcell, scell], cross, ..base };
                setups.extend(Method::ALL.map(|(_, method)| Setup { method, ..base }));
                setups.extend([Moved::ThirdOfAri, Moved::Implicit].map(|moved| Setup {
                    method: Method::Virtual,
                    moved,
                    ..base
                }));
            }
        }
        let allowed = setups.into_iter().filter_map(|setup| Self::new(setup).ok());
        allowed.filter(|procedure| procedure.setup.moved == Moved::OwnSets || procedure.moves())
    }

    /// Whether any subframe is moved to the other cell's window.
    pub fn moves(&self) -> bool {
        matches!(self.scheme, Scheme::TwoCells(fit) if fit.sizes != fit.real)
    }

    /// Every downlink subframe that is answered, as its cell and number, in the order of time.
    pub fn timeline(&self) -> Vec<(usize, usize)> {
        let mut all: Vec<_> =
            (0..2).flat_map(|cell| self.windows.delays[cell].iter().map(move |&k| (k, cell))).collect();
        all.sort_by_key(|&(k, cell)| (std::cmp::Reverse(k), cell));
        all.into_iter().map(|(k, cell)| (cell, tdd::before(self.setup.subframe, k))).collect()
    }

    /// The answers in each window's state; none where all are bundled into one.
    pub fn lengths(&self) -> [usize; 2] {
        match self.scheme {
            Scheme::Bundled => [0, 0],
            Scheme::Multiplexed | Scheme::MultiAck => self.windows.sizes(),
            Scheme::TwoCells(fit) => [fit.length(0), fit.length(1)],
        }
    }
}

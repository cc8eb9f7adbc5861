//! The back end of the shift formats. A block is transformed and surveyed once, and a query reads a few bins.
//!
//! A *row* is the 12 shifts of one cover in one branch and bank. Rows are at least 24 clocks apart.

mod judge;
pub mod lanes;
mod neighbours;
mod search;
mod survey;
#[cfg(test)]
mod tests;
mod transform;

use super::answer::Found;
use super::front::{Element, Geometry};
use super::receiver::Shared;
use super::timing::Delays;
use crate::rtl::datapath::enabled_by;
use crate::rtl::prelude::*;
use crate::spec::receiver::shift::{Hop, Offsets, covers, is_long};
pub use search::OPENING;
use search::Search;
use transform::Despreader;
pub use transform::{COVERS, symbols};

pub struct Shape {
    pub hops: Vec<Hop>,
    /// The number of the second hop's first row.
    pub second_row: usize,
    pub offsets: Option<Offsets>,
}

/// Where the terminals of a block lie.
pub struct Layout {
    /// One for each value of `shape`.
    pub shapes: Vec<Shape>,
    pub shape: Val,
    /// The shifts from one terminal to the next on a cover.
    pub spacing: Val,
}

impl Layout {
    /// Anything that follows from the shape.
    fn by_shape(&self, number: impl Fn(&Shape) -> i64) -> Val {
        self.shape.map(|shape| number(&self.shapes[shape])).reg()
    }

    fn of(&self, number: impl Fn(&[Hop]) -> usize) -> Val {
        self.by_shape(|shape| number(&shape.hops) as i64)
    }

    fn last_hop(&self) -> Val {
        self.of(|hops| hops.len() - 1)
    }

    fn last_cover(&self) -> Val {
        self.of(|hops| covers(hops) - 1)
    }

    fn offsets(&self) -> Val {
        self.by_shape(|shape| shape.offsets.is_some().into())
    }

    fn last_offset(&self) -> Val {
        self.offsets() << 1
    }

    fn is_long(&self) -> Val {
        self.by_shape(|shape| is_long(&shape.hops, shape.offsets).into())
    }
}

/// Where a message lies in one hop.
#[derive(Clone, Copy)]
pub struct Place {
    /// It may be 12 too high.
    pub shift: Val,
    pub cover: Val,
    pub quarter: Val,
    /// What the result says if it is heard.
    pub ack: Val,
}

pub trait ShiftChannel {
    fn layout(&self) -> Layout;

    /// log2 of the messages on a resource.
    fn message_bits(&self) -> Val;

    /// The half shifts to search on each side.
    fn reach(&self) -> Val;

    /// For the resource that is being issued. What it reads of that goes through `hold`, as the next may follow.
    fn place(&self, hold: &dyn Fn(Val) -> Val, message: Val, hop: Val) -> Place;
}

/// Which row of which transform.
#[derive(Clone, Copy)]
pub struct Row {
    antenna: Val,
    hop: Val,
    late: Val,
    /// 0; or 1 and 2 for a frequency error either way.
    offset: Val,
    cover: Val,
}

impl Row {
    fn map(self, function: impl Fn(Val) -> Val) -> Self {
        let [antenna, hop, late, offset, cover] =
            [self.antenna, self.hop, self.late, self.offset, self.cover].map(function);
        Self { antenna, hop, late, offset, cover }
    }

    fn branch(self) -> Val {
        self.antenna.above(self.hop, 1)
    }

    fn noise(self) -> Val {
        self.branch().above(self.late, 1)
    }

    /// Two hops have at most 3 covers.
    fn bin(self, shift: Val) -> Val {
        self.antenna.above(self.late, 1).above((self.hop << 2) | self.cover, 3).above(shift, 4)
    }
}

/// See [`super::control::Control`].
#[derive(Clone, Copy)]
pub struct Shifts {
    pub found: Found,
    pub accepting: Val,
    pub untransformed: Val,
    pub transformed: Val,
}

pub struct Transform<'a> {
    channel: &'a dyn ShiftChannel,
    layout: Layout,
    start: Val,
    despreader: Despreader,
}

impl<'a> Transform<'a> {
    pub fn new(start: Val, channel: &'a dyn ShiftChannel, size: &Geometry) -> Self {
        let layout = channel.layout();
        let late = [false.into(), (!channel.reach().is(0)).reg()];
        let despreader = scope("despread", || Despreader::new([start; 2], &layout, size, late, 1));
        Self { channel, layout, start, despreader }
    }

    pub fn element(&self) -> Element {
        self.despreader.element
    }

    pub fn finish(self, issue: Val, shared: &Shared<'_>, delays: &mut Delays) -> Shifts {
        let (layout, out_ready, searched) = (&self.layout, shared.stream.out_ready, !self.channel.reach().is(0));
        let search = scope("search", || enabled_by(out_ready, || Search::new(issue, self.channel, layout, shared)));
        let rows = self.despreader.finish(layout, shared);
        let survey = scope("survey", || survey::survey(self.start, &rows, searched, &search, layout, shared));
        let judge = || {
            let evidence = judge::Evidence::new(&search, &survey, layout, shared);
            judge::decide(&search, evidence, search.veto.select(evidence.score, 0), layout, shared)
        };
        let found = scope("judge", || enabled_by(out_ready, judge));
        (delays.transforming, delays.judging) = (rows.lag + survey.done.stage(), found.valid.stage());

        // 1 once the block is transformed, and 3 if that was with the late banks.
        let made = State::new("made", 0..=3, 0.into());
        let next = shared.stream.prepare.select(0, self.start.select(searched.above(1.into(), 1), made.now));
        let made = made.set(next);
        let untransformed = (!made.bit(0) | (searched & !made.bit(1))).reg();
        Shifts { found, accepting: search.idle & out_ready, untransformed, transformed: survey.done }
    }
}

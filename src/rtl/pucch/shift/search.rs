//! The hypotheses of a query, a branch a clock.

use super::{Layout, Place, Row, ShiftChannel};
use crate::rtl::datapath::walk;
use crate::rtl::prelude::*;
use crate::rtl::pucch::receiver::Shared;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::shift::SEARCH_RARITY;

/// The clocks from a resource's issue to its first item.
pub const OPENING: usize = 2;

#[derive(Clone, Copy)]
pub struct Search {
    /// A resource is taken on the last clock of this.
    pub idle: Val,
    /// The bin to read, and the message in it.
    pub row: Row,
    pub shift: Val,
    pub quarter: Val,
    /// The first branch of a hypothesis, its last, and the last of the query.
    pub first: Val,
    pub ends: Val,
    pub last: Val,
    /// The hypothesis: the resource, its delay in half shifts, and its message or else a frequency error.
    pub resource: Val,
    pub late: Val,
    pub ack: Val,
    pub veto: Val,
    /// Of the query.
    pub rarity: Val,
    pub strictness: Val,
    pub noise: Option<Val>,
    pub spoilt: Val,
}

/// The delay in half shifts at a position of the search, and the bin in which a shift then lies.
pub fn delayed(position: Val, reach: Val, shift: Val) -> (Val, Val) {
    let late = (position - reach).within(-reach.span().high..=reach.span().high).reg();
    let back = late.bits(1..3).map(|halves| [0, SUBCARRIERS as i64 - 1, 2, 1][halves]);
    (late, (shift + back).reg().map(|shift| (shift % SUBCARRIERS) as i64))
}

/// The halvings of a false alarm that a query's hypotheses need.
pub fn rarity(last_resource: Val, bits: Val, reach: Val, hold: impl Fn(Val) -> Val) -> Val {
    let resources = last_resource.map(|last| (last + 1).next_power_of_two().ilog2().into());
    let messages = bits.above(reach, 2).map(|key| ((key / 4).saturating_sub(1) + SEARCH_RARITY[key % 4]) as i64);
    (hold(resources) + hold(messages)).reg()
}

impl Search {
    pub fn new(issue: Val, channel: &dyn ShiftChannel, layout: &Layout, shared: &Shared<'_>) -> Self {
        let (query, bits, reach) = (shared.query, channel.message_bits(), channel.reach());
        let busy = State::new("busy", 0..=1, 0.into()).with_reset();
        let idle = !busy.now;
        let hold = |value: Val| if value.constant().is_some() { value } else { value.hold(idle).at_stage(0) };
        let (offsets, held_bits, held_reach) = (layout.offsets(), hold(bits), hold(reach));
        let (valid, [position, slot, antenna, hop]) = walk(
            (issue & idle).reg(),
            [
                ("position", held_reach << 1),
                ("slot", held_bits.above(offsets, 1).map(|key| (1 << (key / 2)) - 1 + 2 * (key as i64 % 2))),
                ("antenna", shared.size.last_antenna()),
                ("hop", layout.last_hop()),
            ],
        );
        let next = idle.select(issue, !(valid & position.last).steady());
        busy.set(next);

        let Place { shift, cover, quarter, ack } = channel.place(&hold, slot.index, hop.index);
        let (late, shift) = delayed(position.index, held_reach, shift);
        let beyond = |key: usize| (offsets.constant() != Some(0) && key % 16 >= 1 << (key / 16)).into();
        let veto = held_bits.above(slot.index, 4).map(beyond).reg();
        let offset = veto.select(slot.index.bit(0) + 1, 0).reg();

        let resource = shared.stream.resource;
        Self {
            idle,
            row: Row { antenna: antenna.index, hop: hop.index, late: late.bit(0), offset, cover }
                .map(|x| x.beside(shift)),
            shift,
            quarter,
            first: antenna.first,
            ends: valid & antenna.last,
            last: valid & position.last & hold(resource.is(query.last_resource)),
            resource: hold(resource),
            late,
            ack,
            veto,
            rarity: rarity(query.last_resource, bits, reach, hold),
            strictness: hold(query.strictness),
            noise: query.noise.map(hold),
            spoilt: hold(query.spoilt),
        }
    }

    /// The clocks from the end of a transform to the first read of a bin.
    pub fn lead(&self) -> usize {
        2 + OPENING + self.shift.stage() + 1
    }
}

use super::tables::Phase;
use crate::rtl::lte::pucch::{divider::Divider, hopping::Hopping};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::signal::Scrambler;
use crate::spec::lte::pucch::{self, CELL_IDS, SUBCARRIERS, SUBFRAMES, base_phase};
use crate::spec::lte::pucch3::words::CellWord;
use crate::spec::lte::pucch3::{CODE_BITS, RESOURCE_BITS, Role, TURN, role};

/// Added to a slope, in 48ths of a turn per subcarrier, so that no delay makes it negative.
const LEAN: usize = 8;
const STEPS_PER_48TH: usize = TURN / pucch::TURN;

word! {
    /// A symbol of one of a block's resources.
    struct Seat {
        symbol: usize = 0..3,
        slot: bool = 3..4,
        extended: bool = 4..5,
        shortened: bool = 5..6,
        resource: usize = 6..9,
    }
}

word! {
    /// A `Role`.
    struct Part {
        /// A reference symbol's cyclic shift, or the fifths of a cover.
        amount: usize = 0..4,
        negated: bool = 4..5,
        pilot: bool = 5..6,
        empty: bool = 6..7,
    }
}

word! {
    /// A subcarrier, and a sequence group.
    struct InGroup {
        subcarrier: usize = 0..4,
        group: usize = 4..9,
    }
}

word! {
    /// A subcarrier, and the thirds that each one adds.
    struct OnSlope {
        subcarrier: usize = 0..4,
        thirds: usize = 4..6,
    }
}

word! {
    /// A slope in 48ths of a turn, plus `LEAN`.
    struct Leaning {
        slope: usize = 0..7,
    }
}

word! {
    /// What an element has besides its slope.
    struct Common {
        sixteenths: usize = 0..4,
        fifths: usize = 4..7,
        pilot: bool = 7..8,
        empty: bool = 8..9,
    }
}

fn part(seat: Seat) -> Part {
    match role(seat.resource, seat.slot.into(), seat.symbol, seat.extended, seat.shortened) {
        Role::Pilot { shift } => Part { amount: shift, pilot: true, ..Part::default() },
        Role::Data { cover } => Part { amount: Phase::of(cover).fifths, negated: cover == TURN / 2, ..Part::default() },
        Role::Empty => Part { empty: true, ..Part::default() },
    }
}

fn base(key: InGroup) -> usize {
    Phase::of(STEPS_PER_48TH * base_phase(key.group % 30, key.subcarrier % SUBCARRIERS)).sixteenths
}

block! {
    /// All that both ends of format 3 derive alike: hopping, the resource's place, scrambling, and the phase of one
    /// element per enabled clock.
    ///
    /// For data that phase is what multiplies the DFT of the slot's QPSK symbols.
    pub struct Waveform {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub cell: Net<In, CellWord>,
        pub resource: Wire<In> = Wire::new(RESOURCE_BITS),
        pub rnti: Wire<In> = Wire::new(16),
        /// In steps of the timing search.
        pub delay: SignedWire<In> = SignedWire::new(4),
        /// The standard has no such cell.
        pub bad: Signal<Out, Bit>,
        /// Starts the cell's hopping.
        pub tune: Signal<In, Bit>,
        pub tuned: Signal<Out, Bit>,
        /// Starts the division of the resource index.
        pub locate: Signal<In, Bit>,
        pub located: Signal<Out, Bit>,
        /// m of TS 36.211 5.4.3.
        pub block: Wire<Out> = Wire::new(9),
        pub scrambling: Wire<Out> = Wire::new(CODE_BITS),
        pub enable: Signal<In, Bit>,
        pub slot: Signal<In, Bit>,
        pub symbol: Wire<In> = Wire::new(3),
        pub subcarrier: Wire<In> = Wire::new(4),
        /// Adds half a turn.
        pub negated: Signal<In, Bit>,
        pub phase: Net<Out, Phase>,
        pub pilot: Signal<Out, Bit>,
        pub empty: Signal<Out, Bit>,
        hopping: Hopping,
        divider: Divider,
        scrambler: Scrambler = Scrambler::new(30, CODE_BITS),
        bad_cell: Flag,
        /// The resource's number in its block.
        in_block: Reg = Reg::new(3),
        delay_bits: Wire<Local> = Wire::new(4),
        lean: Reg = Reg::new(4),
        // After one clock.
        /// What each resource does with each symbol.
        parts: Mapper<Seat, Part> = Mapper::of(part),
        in_group: Register<InGroup>,
        was_negated: Flag,
        // After two.
        /// The base sequences, in sixteenths of a turn.
        bases: Mapper<InGroup> = Mapper::numbers(4, base),
        part: Register<Part>,
        shift: Reg = Reg::new(5),
        quarters: Reg = Reg::new(2),
        // After three, and four.
        leaning: Reg = Reg::new(Leaning::BITS),
        common: Delay<Common> = Delay::by(3),
        own: Wire<Local> = Wire::new(4),
        /// A slope as a phase.
        slopes: Mapper<Leaning, Phase> =
            Mapper::of(|key: Leaning| Phase::of(STEPS_PER_48TH * (key.slope + pucch::TURN - LEAN))),
        k: Delay<Word> = Delay::new(4, 3),
        // After five, and six.
        sixteenths: Reg = Reg::new(4),
        /// A product modulo 3.
        thirds: Mapper<OnSlope> = Mapper::numbers(2, |key: OnSlope| key.thirds * key.subcarrier % 3),
        sum: Register<Phase>,
        is_pilot: Flag,
        is_empty: Flag,
        cell_ids: Constant<Word> = constant(CELL_IDS as u64),
        subframes: Constant<Word> = constant(SUBFRAMES as u64),
        upright: Constant<Word> = constant(LEAN as u64),
    }
}

impl Waveform {
    /// Enabled clocks from an element's place to its phase.
    pub const LATENCY: usize = 6;
}

impl Logic for Waveform {
    #[hdl_gen]
    fn update(&mut self) {
        self.bad_cell.d.next =
            (self.cell_ids.val() <= self.cell.val().cell_id) || (self.subframes.val() <= self.cell.val().subframe);
        self.bad.next = self.bad_cell.q.val();
        self.hopping.start.next = self.tune.val();
        self.hopping.cell_id.next = self.cell.val().cell_id.into();
        self.hopping.subframe.next = self.cell.val().subframe.into();
        self.hopping.extended.next = self.cell.val().extended_cp;
        self.hopping.group_hopping.next = self.cell.val().group_hopping;
        self.tuned.next = self.hopping.done.val();
        self.scrambler.seed.next = self.rnti.val() | (self.hopping.salt.val() << 16);
        self.scrambling.next = self.scrambler.bits.val();

        // The divider takes no divisor below 8, so both sides are doubled.
        self.divider.start.next = self.locate.val();
        self.divider.dividend.next = self.resource.val() << 1;
        self.divider.divisor.next = 10.into();
        self.located.next = self.divider.done.val();
        self.block.next = self.divider.quotient.val();
        self.in_block.d.next = self.divider.remainder.val() >> 1;
        if self.cell.val().shortened {
            self.in_block.d.next = self.resource.val() & 3;
        }
        self.delay_bits.next = self.delay.val().into();
        self.lean.d.next = self.upright.val() - self.delay_bits.val();

        self.hopping.read.next = self.enable.val();
        self.hopping.address.next = self.symbol.val() | (self.slot.val().to_bits() << 3);
        self.parts.key.next.symbol = self.symbol.val().into();
        self.parts.key.next.slot = self.slot.val();
        self.parts.key.next.extended = self.cell.val().extended_cp;
        self.parts.key.next.shortened = self.cell.val().shortened;
        self.parts.key.next.resource = self.in_block.q.val().into();
        self.bases.key.next = self.in_group.q.val();
        self.k.x.next = self.in_group.q.val().subcarrier.into();

        self.own.next = self.quarters.q.val() << 2;
        self.common.x.next = false.into();
        if self.part.q.val().pilot {
            self.own.next = self.bases.value.val();
        } else {
            self.common.x.next.fifths = self.part.q.val().amount;
        }
        self.common.x.next.sixteenths = (self.own.val() ^ (self.part.q.val().negated.to_bits() << 3)).into();
        self.common.x.next.pilot = self.part.q.val().pilot;
        self.common.x.next.empty = self.part.q.val().empty;
        self.slopes.key.next = self.leaning.q.val().into();
        self.thirds.key.next.subcarrier = self.k.y.val().into();
        self.thirds.key.next.thirds = self.slopes.value.val().thirds;

        if self.enable.val() {
            self.in_group.d.next.subcarrier = self.subcarrier.val().into();
            self.in_group.d.next.group = self.hopping.groups[0].val().into();
            if self.slot.val() {
                self.in_group.d.next.group = self.hopping.groups[1].val().into();
            }
            self.was_negated.d.next = self.negated.val();

            self.part.d.next = self.parts.value.val();
            self.part.d.next.negated = self.parts.value.val().negated ^ self.was_negated.q.val();
            self.shift.d.next = self.hopping.shift.val();
            if self.parts.value.val().pilot {
                self.shift.d.next = self.hopping.shift.val() + self.parts.value.val().amount;
            }
            self.quarters.d.next = self.hopping.quarters.val();

            self.leaning.d.next = (self.shift.q.val() << 2) + self.lean.q.val();
            self.sixteenths.d.next = self.k.y.val() * self.slopes.value.val().sixteenths.to_bits();
            self.sum.d.next.sixteenths = (self.sixteenths.q.val() + self.common.y.val().sixteenths).into();
            self.sum.d.next.thirds = self.thirds.value.val().into();
            self.sum.d.next.fifths = self.common.y.val().fifths;
            self.is_pilot.d.next = self.common.y.val().pilot;
            self.is_empty.d.next = self.common.y.val().empty;
        }
        self.phase.next = self.sum.q.val();
        self.pilot.next = self.is_pilot.q.val();
        self.empty.next = self.is_empty.q.val();
    }
}

use crate::rtl::prelude::*;
use crate::rtl::signal::Scrambler;
use crate::spec::lte::phich::{ELEMENTS, SALT_SHIFT};
use crate::spec::lte::pucch::{CELL_IDS, SUBFRAMES};

const SALT_BITS: usize = 14;

word! {
    /// What goes with an element.
    pub struct Tag {
        pub valid: bool = 0..1,
        pub first: bool = 1..2,
        pub last: bool = 2..3,
        pub extended: bool = 3..4,
        /// It is the group's own, and not its partner's.
        pub own: bool = 4..5,
        /// The request is bad.
        pub bad: bool = 5..6,
    }
}

block! {
    /// Follows a group's elements, one per enabled clock, and gives each its scrambling bit.
    ///
    /// The sequence is worked out while the first element is on its way, so groups follow without a gap.
    pub struct Scrambling {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        pub valid: Signal<In, Bit>,
        pub last: Signal<In, Bit>,
        /// The next element is a group's first. The inputs below are read with it.
        pub starting: Signal<Out, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended: Signal<In, Bit>,
        pub odd_group: Signal<In, Bit>,
        /// A sequence is asked for that only the normal cyclic prefix has.
        pub high_sequence: Signal<In, Bit>,
        pub tag: Net<Out, Tag>,
        pub flipped: Signal<Out, Bit>,
        between: Flag,
        held_cell_id: Reg = Reg::new(9),
        held_subframe: Reg = Reg::new(4),
        too_high: Flag,
        /// The element's place in its quadruplet, plus 2 in an odd group.
        place: Reg = Reg::new(2),
        taken: Register<Tag>,
        tags: Delay<Tag> = Delay::by(Self::LATENCY - 2),
        given: Register<Tag>,
        odd_cell: Wire<Local> = Wire::new(10),
        /// 2 cell + 1 times the subframe's two low bits plus 1, and times its two high bits.
        low: Reg = Reg::new(12),
        high: Reg = Reg::new(12),
        salt: Reg = Reg::new(SALT_BITS),
        scrambler: Scrambler = Scrambler::new(SALT_SHIFT + SALT_BITS, ELEMENTS),
        bits: Reg = Reg::new(ELEMENTS),
        cell_ids: Constant<Word> = constant(CELL_IDS as u64),
        subframes: Constant<Word> = constant(SUBFRAMES as u64),
        salt_shift: Constant<Word> = constant(SALT_SHIFT as u64),
    }
}

impl Scrambling {
    /// Enabled clocks from an element to its tag.
    pub const LATENCY: usize = 5;
}

impl Logic for Scrambling {
    #[hdl_gen]
    fn update(&mut self) {
        self.odd_cell.next = (self.held_cell_id.q.val() << 1) | 1;
        self.low.d.next = self.odd_cell.val() << (self.held_subframe.q.val() & 1);
        if self.held_subframe.q.val().get_bit(1) {
            self.low.d.next = (self.odd_cell.val() << (self.held_subframe.q.val() & 1)) + (self.odd_cell.val() << 1);
        }
        // No subframe has both high bits.
        self.high.d.next = 0.into();
        if (self.held_subframe.q.val() >> 2).any() {
            self.high.d.next = self.odd_cell.val() << (self.held_subframe.q.val() >> 3);
        }
        self.salt.d.next = self.low.q.val() + (self.high.q.val() << 2);
        self.scrambler.seed.next = self.held_cell_id.q.val() | (self.salt.q.val() << self.salt_shift.val());

        self.tags.clear.next = self.reset.val();
        self.tags.x.next = self.taken.q.val();
        self.tags.x.next.own = !self.taken.q.val().extended || !self.place.q.val().get_bit(1);
        self.tags.x.next.bad = self.too_high.q.val()
            || (self.held_cell_id.q.val() >= self.cell_ids.val())
            || (self.held_subframe.q.val() >= self.subframes.val());
        if self.enable.val() {
            self.taken.d.next.valid = self.valid.val();
            self.taken.d.next.first = self.valid.val() && self.between.q.val();
            self.taken.d.next.last = self.last.val();
            // These two are known a clock later.
            self.taken.d.next.own = false;
            self.taken.d.next.bad = false;
            if self.valid.val() {
                self.between.d.next = self.last.val();
                self.place.d.next = self.place.q.val() + 1;
            }
            if self.valid.val() && self.between.q.val() {
                self.held_cell_id.d.next = self.cell_id.val();
                self.held_subframe.d.next = self.subframe.val();
                self.taken.d.next.extended = self.extended.val();
                self.too_high.d.next = self.extended.val() && self.high_sequence.val();
                self.place.d.next = self.odd_group.val().to_bits() << 1;
            }
            self.given.d.next = self.tags.y.val();
            if self.given.q.val().valid && self.given.q.val().own {
                self.bits.d.next = self.bits.q.val() >> 1;
            }
            if self.tags.y.val().first {
                self.bits.d.next = self.scrambler.bits.val();
            }
        }
        if self.reset.val() {
            self.between.d.next = true;
            self.taken.d.next.valid = false;
            self.given.d.next.valid = false;
        }
        self.starting.next = self.between.q.val();
        self.tag.next = self.given.q.val();
        self.flipped.next = self.bits.q.val().get_bit(0);
    }
}

use super::scrambling::Scrambling;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::walsh::Spreader;
use crate::spec::lte::phich::{ELEMENT_BITS, ELEMENTS, GROUP_BITS, MAX_SEQUENCES, PART, QUADRUPLET};

word! {
    /// The four covers on one axis.
    struct Chips {
        sent: usize = 0..4,
        negative: usize = 4..8,
    }
}

word! {
    /// A sum of chips.
    struct Count {
        value: i64 = 0..5,
        flipped: bool = 5..6,
        muted: bool = 6..7,
    }
}

fn count(Chips { sent, negative }: Chips) -> Count {
    Count { value: i64::from(sent.count_ones()) - 2 * i64::from((sent & negative).count_ones()), ..Count::default() }
}

fn part(Count { value, flipped, muted }: Count) -> usize {
    let used = !muted && value.abs() <= MAX_SEQUENCES as i64;
    ((i64::from(used) * value * if flipped { -PART } else { PART }) as u64 & ones(ELEMENT_BITS)) as usize
}

block! {
    /// The PHICH's transmitter: the bits of a group in one beat; its 12 elements out, one per clock.
    pub struct Transmitter {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub group: Wire<In> = Wire::new(GROUP_BITS),
        pub sent: Wire<In> = Wire::new(MAX_SEQUENCES),
        pub acks: Wire<In> = Wire::new(MAX_SEQUENCES),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub i: SignedWire<Out> = SignedWire::new(ELEMENT_BITS),
        pub q: SignedWire<Out> = SignedWire::new(ELEMENT_BITS),
        scrambling: Scrambling,
        element: Reg = Reg::new(4),
        /// A bit for each spreader: the real axis's four, then the imaginary's.
        lanes: Reg = Reg::new(MAX_SEQUENCES),
        bits: Wire<Local> = Wire::new(MAX_SEQUENCES),
        held_bits: Reg = Reg::new(MAX_SEQUENCES),
        spreaders: Vec<Spreader> = (0..MAX_SEQUENCES).map(|_| Spreader::new(QUADRUPLET)).collect(),
        chips: Wire<Local> = Wire::new(MAX_SEQUENCES),
        /// The sum of an axis's chips.
        real: Mapper<Chips, Count> = Mapper::of(count).in_logic(),
        /// The same.
        imaginary: Mapper<Chips, Count> = Mapper::of(count).in_logic(),
        axes: Vec<SignedWire<Local>> = wires(2, 5),
        /// Those times 1 + j.
        turned: Vec<Delay<Int>> = (0..2).map(|_| Delay::new(5, Scrambling::LATENCY - 2)).collect(),
        key: Net<Local, Count>,
        /// I or Q for each sum.
        parts: Vec<Mapper<Count>> = (0..2).map(|_| Mapper::numbers(ELEMENT_BITS, part).in_logic()).collect(),
        valid: Flag,
        last: Flag,
        bad: Flag,
        last_element: Constant<Word> = constant(ELEMENTS as u64 - 1),
    }
}

impl Transmitter {
    /// Clocks from a request to its first element.
    pub const LATENCY: u64 = Scrambling::LATENCY as u64 + 1;
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val() && self.scrambling.starting.val();
        self.scrambling.valid.next = self.in_valid.val() || !self.scrambling.starting.val();
        self.scrambling.last.next = self.element.q.val() == self.last_element.val();
        self.scrambling.cell_id.next = self.cell_id.val();
        self.scrambling.subframe.next = self.subframe.val();
        self.scrambling.extended.next = self.extended_cp.val();
        self.scrambling.odd_group.next = self.group.val().get_bit(0);
        self.scrambling.high_sequence.next = (self.sent.val() >> 4).any();

        // The extended cyclic prefix's covers are the first two of each axis, and half of their chips are muted.
        self.bits.next = self.held_bits.q.val();
        if self.scrambling.starting.val() {
            self.bits.next = self.acks.val();
            if self.extended_cp.val() {
                self.bits.next = (self.acks.val() & 3) | ((self.acks.val() & 12) << 2);
            }
        }
        if self.in_ready.val() {
            self.lanes.d.next = self.sent.val();
            if self.extended_cp.val() {
                self.lanes.d.next = (self.sent.val() & 3) | ((self.sent.val() & 12) << 2);
            }
        }
        self.chips.next = 0.into();
        for n in 0..self.spreaders.len() {
            self.spreaders[n].in_valid.next = self.scrambling.valid.val();
            self.spreaders[n].out_ready.next = self.out_ready.val();
            self.spreaders[n].length.next = 4.into();
            self.spreaders[n].index.next = (n & 3).into();
            self.spreaders[n].ovsf.next = false;
            self.spreaders[n].data.next = self.bits.val().get_bit(n);
            self.chips.next = self.chips.val() | (self.spreaders[n].chip.val().to_bits() << n);
        }
        self.real.key.next.sent = self.lanes.q.val().into();
        self.real.key.next.negative = self.chips.val().into();
        self.imaginary.key.next.sent = (self.lanes.q.val() >> 4).into();
        self.imaginary.key.next.negative = (self.chips.val() >> 4).into();
        self.axes[0].next = self.real.value.val().value.into();
        self.axes[1].next = self.imaginary.value.val().value.into();
        self.turned[0].x.next = self.axes[0].val() - self.axes[1].val();
        self.turned[1].x.next = self.axes[0].val() + self.axes[1].val();
        self.key.next.flipped = self.scrambling.flipped.val();
        self.key.next.muted = !self.scrambling.tag.val().own;
        for p in 0..2 {
            self.key.next.value = self.turned[p].y.val().into();
            self.parts[p].key.next = self.key.val();
        }

        if self.out_ready.val() {
            self.held_bits.d.next = self.bits.val();
            self.element.d.next = self.element.q.val() + 1;
            if self.scrambling.last.val() || !self.scrambling.valid.val() {
                self.element.d.next = 0.into();
            }
            self.valid.d.next =
                self.scrambling.tag.val().valid && (self.scrambling.tag.val().last || !self.scrambling.tag.val().bad);
            self.last.d.next = self.scrambling.tag.val().last;
            self.bad.d.next = self.scrambling.tag.val().bad;
        }
        if self.reset.val() {
            self.element.d.next = 0.into();
            self.valid.d.next = false;
        }
        self.out_valid.next = self.valid.q.val();
        self.out_last.next = self.last.q.val();
        self.error.next = self.bad.q.val();
        self.i.next = 0.into();
        self.q.next = 0.into();
        if !self.bad.q.val() {
            self.i.next = self.parts[0].value.val().into();
            self.q.next = self.parts[1].value.val().into();
        }
    }
}

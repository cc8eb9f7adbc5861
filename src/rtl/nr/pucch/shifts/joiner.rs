use super::super::form::Form;
use super::super::listed;
use super::lane::SUM_BITS;
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::SUBCARRIERS;
use crate::spec::nr::pucch::receiver::{SHORT_SPAN, sum_shift};
use crate::spec::signal::DFT_ORDER;

/// What the transform takes.
pub const JOINED_BITS: usize = SUM_BITS - 2;

block! {
    /// Adds the data's sum to the reference symbols', turned back by each quarter of a turn, and gives a row's
    /// subcarriers in the transform's order, one quarter after the other. Format 0 has only the first.
    pub struct Joiner {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub summed: Signal<In, Bit>,
        pub pilots: Vec<SignedWire<In>> = wires(2, SUM_BITS),
        pub data: Vec<SignedWire<In>> = wires(2, SUM_BITS),
        pub valid: Signal<Out, Bit>,
        /// With the first of 12.
        pub start: Signal<Out, Bit>,
        /// With the last of a row.
        pub ends: Signal<Out, Bit>,
        pub x: Vec<SignedWire<Out>> = wires(2, JOINED_BITS),
        held: Vec<SignedReg> = regs(2, SUM_BITS),
        /// A part is negated by inverting it, with a carry into the adder.
        turned: Vec<SignedReg> = regs(2, SUM_BITS),
        carries: Vec<Flag> = regs(2, 1),
        carry: SignedWire<Local> = SignedWire::new(2),
        doubled: SignedWire<Local> = SignedWire::new(SUM_BITS + 2),
        totals: Vec<SignedReg> = regs(2, SUM_BITS + 1),
        short: Flag,
        joined: Vec<SignedReg> = regs(2, JOINED_BITS),
        joining: Flag,
        turn: Reg = Reg::new(2),
        subcarrier: Reg = Reg::new(4),
        bank: Flag,
        writing: Delay<bool> = Delay::new(1, 2),
        write_address: Delay<Word> = Delay::new(7, 2),
        /// Two rows of I and of Q.
        buffers: Vec<Ram<Int>> = (0..2).map(|_| Ram::new(JOINED_BITS, 7)).collect(),
        complete: Flag,
        reading: Flag,
        place: Reg = Reg::new(4),
        read_turn: Reg = Reg::new(2),
        read_bank: Flag,
        row_ends: Signal<Local, Bit>,
        /// The subcarrier at each place of the transform's order.
        order: Rom = listed(4, |place| DFT_ORDER[place % SUBCARRIERS]).in_logic(),
        read_page: Reg = Reg::new(3),
        /// `valid`, `start` and `ends` on their way.
        marks: Delay<Word> = Delay::new(3, 2),
        one: Constant<Int> = Constant::new(Int(1)),
        short_span: Constant<Word> = constant(SHORT_SPAN as u64),
    } with {
        _few: usize = sum_shift(SHORT_SPAN),
        _many: usize = sum_shift(SHORT_SPAN + 1),
    }
}

impl Joiner {
    /// Clocks from a row's last sums to its `start`.
    pub const LATENCY: usize = 4;
}

impl Logic for Joiner {
    #[hdl_gen]
    fn update(&mut self) {
        // Times -j: I takes Q, and Q takes minus I.
        self.turned[0].d.next = self.turned[1].q.val();
        self.turned[1].d.next = !self.turned[0].q.val();
        self.carries[0].d.next = self.carries[1].q.val();
        self.carries[1].d.next = !self.carries[0].q.val();
        self.turn.d.next = self.turn.q.val() + 1;
        self.joining.d.next = self.joining.q.val() && self.form.val().format1 && (self.turn.q.val() != 3);
        self.complete.d.next = self.summed.val() && (self.subcarrier.q.val() == 10);
        if self.summed.val() {
            self.turn.d.next = 0.into();
            self.joining.d.next = true;
            self.subcarrier.d.next = self.subcarrier.q.val() + 1;
            if self.subcarrier.q.val() == 11 {
                self.subcarrier.d.next = 0.into();
                self.bank.d.next = !self.bank.q.val();
            }
        }
        self.short.d.next = self.form.val().span.to_bits() <= self.short_span.val();
        self.writing.x.next = self.joining.q.val();
        self.write_address.x.next =
            (self.bank.q.val().to_bits() << 6) | (self.turn.q.val() << 4) | self.subcarrier.q.val();

        self.row_ends.next = (self.place.q.val() == 11) && (!self.form.val().format1 || (self.read_turn.q.val() == 3));
        self.place.d.next = self.place.q.val() + 1;
        if self.place.q.val() == 11 {
            self.place.d.next = 0.into();
            self.read_turn.d.next = self.read_turn.q.val() + 1;
        }
        self.reading.d.next = self.complete.q.val() || (self.reading.q.val() && !self.row_ends.val());
        if self.complete.q.val() {
            self.place.d.next = 0.into();
            self.read_turn.d.next = 0.into();
            self.read_bank.d.next = self.bank.q.val();
        }
        if self.reset.val() {
            self.joining.d.next = false;
            self.subcarrier.d.next = 11.into();
            self.bank.d.next = false;
            self.complete.d.next = false;
            self.reading.d.next = false;
        }
        self.order.address.next = self.place.q.val();
        self.read_page.d.next = (self.read_bank.q.val().to_bits() << 2) | self.read_turn.q.val();
        self.marks.clear.next = self.reset.val();
        self.marks.x.next = 0.into();
        if self.reading.q.val() {
            self.marks.x.next = (self.row_ends.val().to_bits() << 2) | ((self.place.q.val() == 0).to_bits() << 1) | 1;
        }
        self.valid.next = self.marks.y.val().get_bit(0);
        self.start.next = self.marks.y.val().get_bit(1);
        self.ends.next = self.marks.y.val().get_bit(2);

        for p in 0..2 {
            if self.summed.val() {
                self.held[p].d.next = self.pilots[p].val();
                self.turned[p].d.next = self.data[p].val();
                self.carries[p].d.next = false;
            }
            self.carry.next = self.carries[p].q.val().into();
            self.doubled.next =
                ((self.held[p].q.val() << 1) | self.one.val()) + ((self.turned[p].q.val() << 1) | self.carry.val());
            self.totals[p].d.next = self.doubled.val() >> 1;
            for many in self._many..(self._many + 1) {
                self.joined[p].d.next = self.totals[p].q.val() >> many;
            }
            for few in self._few..(self._few + 1) {
                if self.short.q.val() {
                    self.joined[p].d.next = self.totals[p].q.val() >> few;
                }
            }
            self.buffers[p].write_enable.next = self.writing.y.val();
            self.buffers[p].write_address.next = self.write_address.y.val();
            self.buffers[p].write_data.next = self.joined[p].q.val();
            self.buffers[p].read_enable.next = true;
            self.buffers[p].read_address.next = (self.read_page.q.val() << 4) | self.order.data.val();
            self.x[p].next = self.buffers[p].read_data.val();
        }
    }
}

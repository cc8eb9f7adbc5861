use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::walsh::{Cover, Despreader};
use crate::spec::schemes::cpanch::{CHIPS, NOISE_BITS, PAIRS, SAMPLE_BITS};
use crate::spec::walsh::Order;

/// A despread symbol: the sum of 128 chips, any of which may be the most negative one inverted.
pub const SYMBOL_BITS: usize = SAMPLE_BITS + 8;
pub const LARGEST_SYMBOL: i64 = (CHIPS as i64) << (SAMPLE_BITS - 1);

block! {
    /// One row of 128 chips. Its lowest bit signs Q against I; the rest is a row of 64 over the pairs.
    struct Finger(order: Order) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub index: Wire<In> = Wire::new(7),
        pub i: SignedWire<In> = SignedWire::new(SAMPLE_BITS),
        pub q: SignedWire<In> = SignedWire::new(SAMPLE_BITS),
        /// Read [`Despreader::LATENCY`] clocks after a symbol's last pair.
        pub write_address: Wire<In> = Wire::new(5),
        pub read_address: Wire<In> = Wire::new(5),
        pub symbol: SignedWire<Out> = SignedWire::new(SYMBOL_BITS),
        walsh: Cover = Cover::new(CHIPS),
        sign: SignedWire<Local> = SignedWire::new(1),
        flipped: SignedWire<Local> = SignedWire::new(SAMPLE_BITS),
        carry: SignedWire<Local> = SignedWire::new(2),
        despreader: Despreader = Despreader::new(CHIPS / 2, SAMPLE_BITS + 1),
        symbols: Ram<Int> = Ram::new(SYMBOL_BITS, 5),
        ovsf: Constant<Word> = constant(order as u64),
    }
}

impl Logic for Finger {
    #[hdl_gen]
    fn update(&mut self) {
        self.walsh.length.next = 128.into();
        self.walsh.index.next = self.index.val();
        self.walsh.ovsf.next = self.ovsf.val().any();
        self.sign.next = self.walsh.row.val().get_bit(0).into();
        self.carry.next = self.walsh.row.val().get_bit(0).into();
        self.flipped.next = self.q.val() ^ self.sign.val();

        self.despreader.in_valid.next = self.in_valid.val();
        self.despreader.in_last.next = self.in_last.val();
        self.despreader.length.next = 64.into();
        self.despreader.index.next = self.walsh.row.val() >> 1;
        self.despreader.ovsf.next = false;
        self.despreader.soft.next = self.i.val() + self.flipped.val() + self.carry.val();
        self.despreader.out_ready.next = true;

        self.symbols.write_enable.next = self.despreader.out_valid.val();
        self.symbols.write_address.next = self.write_address.val();
        self.symbols.write_data.next = self.despreader.symbol.val();
        self.symbols.read_enable.next = true;
        self.symbols.read_address.next = self.read_address.val();
        self.symbol.next = self.symbols.read_data.val();
    }
}

block! {
    /// The receiver's front: despreads two rows at one I/Q pair per clock, and keeps the symbols of four frames.
    ///
    /// The first row is this frame's terminal's; the second is the repeat row of the last good frame's terminal.
    pub struct Front(order: Order, max_k: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub mac_id: Wire<In> = Wire::new(8),
        pub noise: Wire<In> = Wire::new(NOISE_BITS),
        pub i: SignedWire<In> = SignedWire::new(SAMPLE_BITS),
        pub q: SignedWire<In> = SignedWire::new(SAMPLE_BITS),
        /// A frame has ended. Its last symbols can be read four clocks later.
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub intact: Signal<Out, Bit>,
        pub frame_terminal: Wire<Out> = Wire::new(6),
        pub frame_k: Wire<Out> = Wire::new(3),
        pub frame_noise: Wire<Out> = Wire::new(NOISE_BITS),
        /// For each row: a slot, which counts good frames modulo 4, then a symbol's number.
        pub address: Vec<Wire<In>> = wires(2, 5),
        /// A clock after `address`.
        pub symbol: Vec<SignedWire<Out>> = wires(2, SYMBOL_BITS),
        starting: Flag,
        count: Reg = Reg::new(9),
        at_end: Flag,
        /// A field is out of range, or the packet has run past its end.
        spoilt: Flag,
        full: Flag,
        good: Flag,
        slot: Reg = Reg::new(2),
        held_k: Reg = Reg::new(3),
        held_noise: Reg = Reg::new(NOISE_BITS),
        terminal: Reg = Reg::new(6),
        earlier_terminal: Reg = Reg::new(6),
        taken: Flag,
        symbol_ends: Flag,
        held_i: SignedReg = SignedReg::new(SAMPLE_BITS),
        held_q: SignedReg = SignedReg::new(SAMPLE_BITS),
        place: Delay<Word> = Delay::new(5, 1 + Despreader::LATENCY as usize),
        finger: Vec<Finger> = vec![Finger::new(order), Finger::new(order)],
        max_k: Constant<Word> = constant(max_k as u64),
        last_but_one: Constant<Word> = constant(PAIRS as u64 - 2),
    }
}

impl Logic for Front {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = !self.full.q.val() || self.out_ready.val();
        self.taken.d.next = self.in_ready.val() && self.in_valid.val();
        self.symbol_ends.d.next = self.in_last.val() || (self.count.q.val().get_bits::<6>(0) == 63);
        self.held_i.d.next = self.i.val();
        self.held_q.d.next = self.q.val();
        // A good frame's last pair is going into the fingers now.
        if self.taken.q.val() && self.full.q.val() && self.good.q.val() {
            self.earlier_terminal.d.next = self.terminal.q.val();
        }
        if self.in_ready.val() {
            self.full.d.next = self.in_valid.val() && self.in_last.val();
            self.good.d.next = self.at_end.q.val() && !self.spoilt.q.val();
            if self.starting.q.val() {
                self.held_k.d.next = self.k.val();
                self.held_noise.d.next = self.noise.val();
                self.terminal.d.next = self.mac_id.val();
            }
        }
        if self.in_ready.val() && self.in_valid.val() {
            self.starting.d.next = self.in_last.val();
            self.count.d.next = self.count.q.val() + 1;
            self.at_end.d.next = self.count.q.val() == self.last_but_one.val();
            self.spoilt.d.next = self.spoilt.q.val() || self.at_end.q.val();
            if self.starting.q.val() {
                self.spoilt.d.next =
                    !self.k.val().any() || (self.k.val() > self.max_k.val()) || (self.mac_id.val() >> 6).any();
            }
            if self.in_last.val() {
                self.count.d.next = 0.into();
                self.at_end.d.next = false;
                self.slot.d.next = self.slot.q.val() + (self.at_end.q.val() && !self.spoilt.q.val()).to_bits();
            }
        }
        if self.reset.val() {
            self.starting.d.next = true;
            self.count.d.next = 0.into();
            self.at_end.d.next = false;
            self.full.d.next = false;
            self.slot.d.next = 0.into();
            self.taken.d.next = false;
        }

        self.place.enable.next = true;
        self.place.x.next = (self.slot.q.val() << 3) | self.count.q.val().get_bits::<3>(6);
        self.finger[0].index.next = self.terminal.q.val();
        self.finger[1].index.next = self.earlier_terminal.q.val() | 64;
        for row in 0..self.finger.len() {
            self.finger[row].in_valid.next = self.taken.q.val();
            self.finger[row].in_last.next = self.symbol_ends.q.val();
            self.finger[row].i.next = self.held_i.q.val();
            self.finger[row].q.next = self.held_q.q.val();
            self.finger[row].write_address.next = self.place.y.val();
            self.finger[row].read_address.next = self.address[row].val();
            self.symbol[row].next = self.finger[row].symbol.val();
        }
        self.out_valid.next = self.full.q.val();
        self.intact.next = self.good.q.val();
        self.frame_terminal.next = self.terminal.q.val();
        self.frame_k.next = self.held_k.q.val();
        self.frame_noise.next = self.held_noise.q.val();
    }
}

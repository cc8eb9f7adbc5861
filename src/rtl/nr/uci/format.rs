use crate::rtl::prelude::*;
use crate::spec::nr::uci::{MAX_K, MAX_SHORT_K, ORDERS};

block! {
    /// Holds a request's `k` and `qm`, and follows its coded sequence: which code bit or placeholder comes now.
    ///
    /// With the placeholders left out, both short codes are their code bits over and over.
    pub struct Format {
        pub clock: Signal<In, Clock>,
        /// Takes `k` and `qm`, and goes to the first position.
        pub load: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub qm: Wire<In> = Wire::new(8),
        /// The two inputs name no code. No register.
        pub refused: Signal<Out, Bit>,
        /// Goes to the next position.
        pub step: Signal<In, Bit>,
        pub held_k: Wire<Out> = Wire::new(4),
        /// `k` is 1 or 2.
        pub short: Signal<Out, Bit>,
        pub is_x: Signal<Out, Bit>,
        pub is_y: Signal<Out, Bit>,
        /// The code bit here, or the next one at an `x`.
        pub position: Wire<Out> = Wire::new(5),
        /// It is the code's last.
        pub wraps: Signal<Out, Bit>,
        length: Reg = Reg::new(4),
        is_short: Flag,
        last_in_symbol: Reg = Reg::new(3),
        in_symbol: Reg = Reg::new(3),
        last_bit: Reg = Reg::new(5),
        code_bit: Reg = Reg::new(5),
        placeholder: Signal<Local, Bit>,
        known: Signal<Local, Bit>,
        orders: Vec<Constant<Word>> = ORDERS.map(|qm| constant(qm as u64)).into(),
        max_k: Constant<Word> = constant(MAX_K as u64),
        max_short_k: Constant<Word> = constant(MAX_SHORT_K as u64),
    }
}

impl Logic for Format {
    #[hdl_gen]
    fn update(&mut self) {
        self.known.next = false;
        for i in 0..self.orders.len() {
            self.known.next = self.known.val() || (self.qm.val() == self.orders[i].val());
        }
        self.refused.next = !self.known.val() || !self.k.val().any() || (self.k.val() > self.max_k.val());

        self.wraps.next = self.code_bit.q.val() == self.last_bit.q.val();
        self.placeholder.next = (self.in_symbol.q.val() >> 1).any();
        if self.load.val() {
            self.length.d.next = self.k.val();
            self.is_short.d.next = false;
            self.last_in_symbol.d.next = 0.into();
            self.last_bit.d.next = 31.into();
            if self.k.val().get_bits::<4>(0) <= self.max_short_k.val() {
                self.is_short.d.next = true;
                self.last_in_symbol.d.next = self.qm.val() - 1;
                self.last_bit.d.next = self.k.val() & 2;
            }
            self.in_symbol.d.next = 0.into();
            self.code_bit.d.next = 0.into();
        } else if self.step.val() {
            self.in_symbol.d.next = self.in_symbol.q.val() + 1;
            if self.in_symbol.q.val() == self.last_in_symbol.q.val() {
                self.in_symbol.d.next = 0.into();
            }
            if !self.placeholder.val() {
                self.code_bit.d.next = self.code_bit.q.val() + 1;
                if self.wraps.val() {
                    self.code_bit.d.next = 0.into();
                }
            }
        }

        self.held_k.next = self.length.q.val();
        self.short.next = self.is_short.q.val();
        self.is_x.next = self.placeholder.val();
        self.is_y.next = (self.in_symbol.q.val() == 1) && (self.length.q.val() == 1);
        self.position.next = self.code_bit.q.val();
    }
}

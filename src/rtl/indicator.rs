use super::mapper::Mapper;
use super::prelude::*;
use crate::spec::indicator::{WINDOWS, message_bits, messages};
use crate::spec::table::Table;

const LONGEST: usize = *WINDOWS.end();

/// All three windows in one ROM of 256 words: a subframe past the window has the spare digit 3.
fn table() -> Table {
    let rows = WINDOWS.flat_map(|window| {
        messages(window).map(|(state, message)| {
            let digit = |i| state.get(i).map_or(3, |&answer| answer as u64) << (2 * i);
            ((0..LONGEST).map(digit).sum(), (message_bits(state.len()) as u64) << 6 | message)
        })
    });
    Table::new(2 * LONGEST, 9, rows)
}

block! {
    /// The multi-ACK indicator: the answers to 2, 3 or 4 subframes in, their message out. One result per clock.
    pub struct IndicatorMapper {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub window: Wire<In> = Wire::new(8),
        pub state: Vec<Wire<In>> = wires(LONGEST, 2),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub transmit: Signal<Out, Bit>,
        pub k: Wire<Out> = Wire::new(3),
        pub message: Wire<Out> = Wire::new(6),
        mapper: Mapper = Mapper::new(&table()),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        bad: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        key: Reg = Reg::new(2 * LONGEST),
        digit: Wire<Local> = Wire::new(2),
        digits: Wire<Local> = Wire::new(2 * LONGEST),
        refused: Signal<Local, Bit>,
    }
}

impl IndicatorMapper {
    pub const LATENCY: u64 = 2;
}

impl Logic for IndicatorMapper {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val();

        self.refused.next = (self.window.val() < 2) || (self.window.val() > 4);
        self.digits.next = 0.into();
        for i in 0..self.state.len() {
            self.digit.next = 3.into();
            if self.window.val().get_bits::<3>(0) > i {
                self.digit.next = self.state[i].val();
                self.refused.next = self.refused.val() || (self.state[i].val() == 3);
            }
            self.digits.next = self.digits.val() | (self.digit.val() << (2 * i));
        }
        if self.out_ready.val() {
            self.key.d.next = self.digits.val();
        }

        self.mapper.key.next = self.key.q.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.bad.x.next = self.refused.val();

        self.out_valid.next = self.valid.y.val();
        self.error.next = self.bad.y.val();
        self.transmit.next = self.mapper.found.val() && !self.bad.y.val();
        if self.bad.y.val() {
            self.k.next = 0.into();
            self.message.next = 0.into();
        } else {
            self.k.next = self.mapper.value.val().get_bits::<3>(6);
            self.message.next = self.mapper.value.val().get_bits::<6>(0);
        }
    }
}

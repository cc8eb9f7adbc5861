use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::indicator::{WINDOWS, message_bits, messages};
use crate::spec::table::Table;

const LONGEST: usize = *WINDOWS.end();

word! {
    /// What a state sends.
    struct Indicator {
        message: usize = 0..6,
        k: usize = 6..9,
    }
}

fn table() -> Table {
    let rows = WINDOWS.flat_map(messages).map(|(state, message)| {
        let digit = |i| state.get(i).map_or(3, |&answer| answer as u64) << (2 * i);
        ((0..LONGEST).map(digit).sum(), Indicator { message: message as usize, k: message_bits(state.len()) }.pack())
    });
    Table::new(2 * LONGEST, Indicator::BITS, rows)
}

block! {
    /// The multi-ACK indicator: the answers to 2, 3 or 4 subframes in, their message out. One result per clock.
    pub struct IndicatorMapper {
        ..pipeline(2, 0),
        pub window: Wire<In> = Wire::new(8),
        pub state: Vec<Wire<In>> = wires(LONGEST, 2),
        pub transmit: Signal<Out, Bit>,
        pub k: Wire<Out> = Wire::new(3),
        pub message: Wire<Out> = Wire::new(6),
        /// The message of each state of all three windows; a subframe past the window has the spare digit 3.
        mapper: Mapper<Word, Indicator> = Mapper::new(&table()),
        key: Reg = Reg::new(2 * LONGEST),
        digit: Wire<Local> = Wire::new(2),
        digits: Wire<Local> = Wire::new(2 * LONGEST),
        refused: Signal<Local, Bit>,
    }
}

impl Logic for IndicatorMapper {
    #[hdl_gen]
    fn update(&mut self) {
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
        self.pipeline.refused.next = self.refused.val();
        if self.out_ready.val() {
            self.key.d.next = self.digits.val();
        }

        self.mapper.key.next = self.key.q.val();
        self.transmit.next = self.mapper.found.val() && !self.error.val();
        self.k.next = 0.into();
        self.message.next = 0.into();
        if !self.error.val() {
            self.k.next = self.mapper.value.val().k.into();
            self.message.next = self.mapper.value.val().message.into();
        }
    }
}

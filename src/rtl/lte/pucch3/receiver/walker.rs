use crate::rtl::prelude::*;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch3::PER_BLOCK;

word! {
    /// One clock of a walk.
    pub struct Stride {
        pub subcarrier: usize = 0..4,
        pub slot: bool = 4..5,
        pub antenna: bool = 5..6,
        /// Which reference or data symbol. A third reference symbol is the pause after a branch.
        pub term: usize = 6..9,
        pub data: bool = 9..10,
        pub last_term: bool = 10..11,
        pub last_subcarrier: bool = 11..12,
        pub walking: bool = 12..13,
    }
}

block! {
    /// Walks through a block's elements subcarrier by subcarrier: every branch's reference symbols, then their data.
    pub struct Walker {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        /// The first comes a clock after `start`.
        pub stride: Net<Out, Stride>,
        walking: Flag,
        data: Flag,
        antenna: Flag,
        slot: Flag,
        subcarrier: Reg = Reg::new(4),
        term: Reg = Reg::new(3),
        last_term: Flag,
        last_subcarrier: Flag,
    }
}

impl Walker {
    /// The clocks of a walk, for each antenna.
    pub const CLOCKS: usize = 2 * (SUBCARRIERS * (2 + PER_BLOCK) + 1);
}

impl Logic for Walker {
    #[hdl_gen]
    fn update(&mut self) {
        self.term.d.next = self.term.q.val() + 1;
        self.last_term.d.next = self.term.q.val() == self.last_subcarrier.q.val().to_bits();
        if self.data.q.val() {
            self.last_term.d.next = self.term.q.val() == 3;
        }
        if self.last_term.q.val() {
            self.term.d.next = 0.into();
            self.subcarrier.d.next = self.subcarrier.q.val() + 1;
            self.last_subcarrier.d.next = self.subcarrier.q.val() == 10;
            if self.last_subcarrier.q.val() {
                self.subcarrier.d.next = 0.into();
                self.slot.d.next = !self.slot.q.val();
                if self.slot.q.val() {
                    self.antenna.d.next = self.two_antennas.val() && !self.antenna.q.val();
                    if self.antenna.q.val() == self.two_antennas.val() {
                        self.data.d.next = true;
                        self.walking.d.next = !self.data.q.val();
                    }
                }
            }
        }
        if !self.walking.q.val() {
            self.walking.d.next = self.start.val();
            self.data.d.next = false;
            self.antenna.d.next = false;
            self.slot.d.next = false;
            self.subcarrier.d.next = 0.into();
            self.term.d.next = 0.into();
            self.last_term.d.next = false;
            self.last_subcarrier.d.next = false;
        }
        if self.reset.val() {
            self.walking.d.next = false;
        }
        self.stride.next.subcarrier = self.subcarrier.q.val().into();
        self.stride.next.slot = self.slot.q.val();
        self.stride.next.antenna = self.antenna.q.val();
        self.stride.next.term = self.term.q.val().into();
        self.stride.next.data = self.data.q.val();
        self.stride.next.last_term = self.last_term.q.val();
        self.stride.next.last_subcarrier = self.last_subcarrier.q.val();
        self.stride.next.walking = self.walking.q.val();
    }
}

use super::values::Place;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::signal::Log;
use crate::spec::lte::pucch3::receiver::{ENERGY_BITS, GUARD_LEVEL, GUARD_RISES, SHARED_LEVEL};

pub const LEVEL_BITS: usize = 10;
const BRANCHES: usize = 4;

block! {
    /// Keeps each branch's peak, noise and energy as logarithms, and the noise of the quietest.
    pub struct Levels {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Forgets them all.
        pub start: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        /// A value, for its branch's peak.
        pub place: Net<In, Place>,
        pub size: Wire<In> = Wire::new(8),
        /// `sum` is the next noise or energy, relative to its peak. They come branch by branch.
        pub measured: Signal<In, Bit>,
        pub sum: Wire<In> = Wire::new(ENERGY_BITS),
        pub done: Signal<Out, Bit>,
        pub branch: Wire<In> = Wire::new(2),
        pub wants_energy: Signal<In, Bit>,
        /// Of that branch, a clock later.
        pub level: Wire<Out> = Wire::new(LEVEL_BITS),
        pub peak: Wire<Out> = Wire::new(8),
        pub quietest: Wire<Out> = Wire::new(LEVEL_BITS),
        pub loud: Wire<Out> = Wire::new(LEVEL_BITS),
        peaks: Vec<Reg> = regs(BRANCHES, 8),
        asked_peak: Reg = Reg::new(8),
        own_peak: Reg = Reg::new(8),
        log: Log = Log::new(ENERGY_BITS),
        /// The logarithm is that of a lone antenna's energy, which comes a clock after its noise.
        gently: Delay<bool> = Delay::new(1, Log::latency(ENERGY_BITS) + 1),
        guarded: Reg = Reg::new(9),
        absolute: Reg = Reg::new(LEVEL_BITS),
        writing: Delay<bool> = Delay::new(1, Self::LATENCY),
        /// The branch above a bit for its energy.
        count: Reg = Reg::new(3),
        levels: Ram<Word> = Ram::new(LEVEL_BITS, 3),
        least: Reg = Reg::new(LEVEL_BITS),
        limit: Reg = Reg::new(LEVEL_BITS),
        guard: Constant<Word> = constant(GUARD_LEVEL as u64),
        rises: Vec<Constant<Word>> = GUARD_RISES.map(|rise| constant(rise as u64)).into(),
        below_guard: Vec<Constant<Word>> = GUARD_RISES.map(|rise| constant((GUARD_LEVEL - rise) as u64)).into(),
        shared: Constant<Word> = constant(SHARED_LEVEL as u64),
        highest: Constant<Word> = constant(ones(LEVEL_BITS)),
    }
}

impl Levels {
    /// Clocks from the last sum to `done`.
    pub const LATENCY: usize = Log::latency(ENERGY_BITS) + 2;
}

impl Logic for Levels {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.peaks.len() {
            if self.place.val().valid && (self.place.val().branch == i) && (self.size.val() > self.peaks[i].q.val()) {
                self.peaks[i].d.next = self.size.val();
            }
            if self.start.val() {
                self.peaks[i].d.next = 0.into();
            }
            if self.branch.val() == i {
                self.asked_peak.d.next = self.peaks[i].q.val();
            }
            if (self.count.q.val() >> 1) == i {
                self.own_peak.d.next = self.peaks[i].q.val();
            }
        }

        self.log.x.next = self.sum.val();
        self.guarded.d.next = self.log.level.val();
        if self.log.level.val() < self.guard.val() {
            self.guarded.d.next = self.guard.val();
        }
        self.gently.x.next = self.measured.val() && !self.two_antennas.val();
        for kind in 0..2 {
            if (self.gently.y.val().to_bits() == kind) && (self.log.level.val() < self.below_guard[kind].val()) {
                self.guarded.d.next = self.log.level.val() + self.rises[kind].val();
            }
        }
        self.absolute.d.next = self.guarded.q.val() + (self.own_peak.q.val() << 1);
        self.writing.clear.next = self.reset.val();
        self.writing.x.next = self.measured.val();
        self.levels.write_enable.next = self.writing.y.val();
        self.levels.write_address.next = self.count.q.val();
        self.levels.write_data.next = self.absolute.q.val();
        if self.writing.y.val() {
            self.count.d.next = self.count.q.val() + 1;
            if !self.count.q.val().get_bit(0) && (self.absolute.q.val() < self.least.q.val()) {
                self.least.d.next = self.absolute.q.val();
            }
        }
        if self.start.val() {
            self.count.d.next = 0.into();
            self.least.d.next = self.highest.val();
        }
        self.limit.d.next = self.least.q.val() + self.shared.val();
        self.done.next = self.writing.y.val() && (self.count.q.val() == ((self.two_antennas.val().to_bits() << 2) | 3));

        self.levels.read_enable.next = true;
        self.levels.read_address.next = (self.branch.val() << 1) | self.wants_energy.val().to_bits();
        self.level.next = self.levels.read_data.val();
        self.peak.next = self.asked_peak.q.val();
        self.quietest.next = self.least.q.val();
        self.loud.next = self.limit.q.val();
    }
}

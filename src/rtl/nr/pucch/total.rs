use crate::rtl::prelude::*;
use crate::rtl::signal::{Exp, Log};
use crate::spec::nr::pucch::receiver::LOUDEST;

const TERM_BITS: usize = (LOUDEST as usize + 1) / 16;
pub const SUM_BITS: usize = 32;

word! {
    /// An energy to add up.
    pub struct Term {
        /// Two's complement; a negative level counts as nothing
        pub level: usize = 0..11,
        pub counted: bool = 11..12,
        /// The sum ends here, whether this term counts or not
        pub last: bool = 12..13,
    }
}

block! {
    /// Adds up energies from their levels, one per clock, and gives the sum and later its level.
    pub struct Total {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub term: Net<In, Term> = Net::new(Term::BITS),
        pub done: Signal<Out, Bit>,
        pub sum: Wire<Out> = Wire::new(SUM_BITS),
        pub level_done: Signal<Out, Bit>,
        pub level: Wire<Out> = Wire::new(9),
        bounded: Reg = Reg::new(9),
        muted: Flag,
        exp: Exp = Exp::new(TERM_BITS),
        /// A reset goes down this line too, behind the terms that it cut off.
        restart: Delay<bool> = Delay::new(1, Self::LATENCY),
        so_far: Reg = Reg::new(SUM_BITS),
        summed: Delay<bool> = Delay::new(1, Self::LATENCY),
        log: Log = Log::new(SUM_BITS),
        logged: Delay<bool> = Delay::new(1, Log::latency(SUM_BITS)),
        loudest: Constant<Word> = constant(LOUDEST as u64),
    }
}

impl Total {
    /// From the last term to `done`, and to `level_done`.
    pub const LATENCY: usize = Exp::LATENCY + 2;
    pub const LEVEL_LATENCY: usize = Self::LATENCY + Log::latency(SUM_BITS);
}

impl Logic for Total {
    #[hdl_gen]
    fn update(&mut self) {
        self.bounded.d.next = self.term.val().level.into();
        if self.term.val().level.to_bits() > self.loudest.val() {
            self.bounded.d.next = self.loudest.val();
        }
        self.muted.d.next = !self.term.val().counted || self.term.val().level.to_bits().get_bit(10);
        self.exp.level.next = self.bounded.q.val();
        self.exp.muted.next = self.muted.q.val();
        self.restart.x.next = self.term.val().last || self.reset.val();
        self.so_far.d.next = self.so_far.q.val() + self.exp.x.val();
        if self.restart.y.val() {
            self.so_far.d.next = self.exp.x.val();
        }
        self.summed.clear.next = self.reset.val();
        self.summed.x.next = self.term.val().last;
        self.done.next = self.summed.y.val();
        self.sum.next = self.so_far.q.val();

        self.log.x.next = self.so_far.q.val();
        self.logged.clear.next = self.reset.val();
        self.logged.x.next = self.summed.y.val();
        self.level_done.next = self.logged.y.val();
        self.level.next = self.log.level.val();
    }
}

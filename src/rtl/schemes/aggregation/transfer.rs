use crate::rtl::prelude::*;
use crate::spec::schemes::aggregation::MAX_WINDOW;

block! {
    /// Moves subframes from the end of one window to the end of the other, or back again. Latency 2.
    ///
    /// `bits` for each subframe: a power of two.
    pub struct Transfer(bits: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// The two sizes before and after, 3 bits each.
        pub old_sizes: Wire<In> = Wire::new(6),
        pub new_sizes: Wire<In> = Wire::new(6),
        /// Each window's subframes, and zeros past its end.
        pub x: Vec<Wire<In>> = wires(2, window),
        pub y: Vec<Wire<Out>> = wires(2, window),
        kept: Vec<Reg> = regs(2, window),
        leaving: Vec<Reg> = regs(2, window / 2),
        joined: Vec<Reg> = regs(2, window),
        ends: Reg = Reg::new(6),
        past_end: Wire<Local> = Wire::new(window),
        all: Constant<Word> = constant(ones(window)),
        log_bits: Constant<Word> = constant(bits.ilog2().into()),
    } where {
        let window = MAX_WINDOW * bits;
    }
}

impl Transfer {
    pub const LATENCY: usize = 2;
}

impl Logic for Transfer {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.ends.d.next = self.old_sizes.val();
        }
        for w in 0..2 {
            self.past_end.next = self.all.val() << (self.new_sizes.val().get_bits::<3>(3 * w) << self.log_bits.val());
            if self.enable.val() {
                self.kept[w].d.next = self.x[w].val() & !self.past_end.val();
                self.leaving[w].d.next =
                    self.x[w].val() >> (self.new_sizes.val().get_bits::<3>(3 * w) << self.log_bits.val());
                // A full window takes nothing, so two bits of its size are enough.
                self.joined[w].d.next = self.kept[w].q.val()
                    | (self.leaving[1 - w].q.val() << (self.ends.q.val().get_bits::<2>(3 * w) << self.log_bits.val()));
            }
            self.y[w].next = self.joined[w].q.val();
        }
    }
}

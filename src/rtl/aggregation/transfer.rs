//! Moves subframes from the end of one window to the end of the other, or back again. Latency 2.

use crate::rtl::prelude::*;
use crate::spec::aggregation::MAX_WINDOW;

#[derive(LogicBlock)]
pub struct Transfer {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    /// The two sizes before and after, 3 bits each.
    pub old_sizes: Wire<In>,
    pub new_sizes: Wire<In>,
    /// Each window's subframes, and zeros past its end.
    pub x: Vec<Wire<In>>,
    pub y: Vec<Wire<Out>>,
    kept: Vec<Reg>,
    leaving: Vec<Reg>,
    joined: Vec<Reg>,
    ends: Reg,
    past_end: Wire<Local>,
    all: Constant<Word>,
    log_bits: Constant<Word>,
}

impl Transfer {
    pub const LATENCY: usize = 2;

    /// `bits` for each subframe: a power of two.
    pub fn new(bits: usize) -> Self {
        let window = MAX_WINDOW * bits;
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            old_sizes: Wire::new(6),
            new_sizes: Wire::new(6),
            x: wires(2, window),
            y: wires(2, window),
            kept: regs(2, window),
            leaving: regs(2, window / 2),
            joined: regs(2, window),
            ends: Reg::new(6),
            past_end: Wire::new(window),
            all: constant(ones(window)),
            log_bits: constant(bits.ilog2().into()),
        }
    }
}

impl Logic for Transfer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ends);
        if self.enable.val() {
            self.ends.d.next = self.old_sizes.val();
        }
        for w in 0..2 {
            self.kept[w].clock.next = self.clock.val();
            self.kept[w].d.next = self.kept[w].q.val();
            self.leaving[w].clock.next = self.clock.val();
            self.leaving[w].d.next = self.leaving[w].q.val();
            self.joined[w].clock.next = self.clock.val();
            self.joined[w].d.next = self.joined[w].q.val();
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

//! The base station's side: the word heard and the schedule in, each codeword's ACK out. One result per clock.

use super::explain::Explain;
use super::fit::Fit;
use super::transfer::Transfer;
use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct CaResolver {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub method: Wire<In>,
    pub sizes: Vec<Wire<In>>,
    pub two_blocks: Wire<In>,
    pub dtx: Signal<In, Bit>,
    pub resource: Wire<In>,
    pub bits: Wire<In>,
    pub scheduled: Vec<Wire<In>>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub error: Signal<Out, Bit>,
    pub acked: Vec<Wire<Out>>,
    fit: Fit,
    there: Transfer,
    explain: Explain,
    back: Transfer,
    valid: Delay<bool>,
    bad: Delay<bool>,
    /// Mp and Ms, above the schedule.
    request: Delay<Word>,
    /// DTX, above the code.
    word: Delay<Word>,
    /// From the lowest bit: the folds, the widths, M = 1.
    fitted: Delay<Word>,
    /// From the lowest bit: the real sizes, those after the move, and for each window that its answers are codewords.
    undo: Delay<Word>,
    flags: Wire<Local>,
}
ports!(CaResolver: method, sizes, two_blocks, dtx, resource, bits, scheduled, error, acked);

impl CaResolver {
    pub const LATENCY: u64 = (Fit::LATENCY + 2 * Transfer::LATENCY + Explain::LATENCY) as u64;

    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            method: Wire::new(3),
            sizes: wires(2, 3),
            two_blocks: Wire::new(2),
            dtx: Signal::default(),
            resource: Wire::new(2),
            bits: Wire::new(2),
            scheduled: wires(2, 4),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            error: Signal::default(),
            acked: wires(2, 8),
            fit: Fit::new(),
            there: Transfer::new(1),
            explain: Explain::new(),
            back: Transfer::new(2),
            valid: Delay::new(1, Self::LATENCY as usize),
            bad: Delay::new(1, Self::LATENCY as usize - Fit::LATENCY),
            request: Delay::new(14, Fit::LATENCY),
            word: Delay::new(5, Fit::LATENCY + Transfer::LATENCY),
            fitted: Delay::new(9, Transfer::LATENCY),
            undo: Delay::new(14, Transfer::LATENCY + Explain::LATENCY),
            flags: Wire::new(8),
        }
    }
}

impl Logic for CaResolver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fit, there, explain, back, valid, bad, request, word, fitted, undo);
        self.flags.next = 0.into();
        for cell in 0..2 {
            for i in 0..4 {
                if self.sizes[cell].val() > i {
                    self.flags.next =
                        self.flags.val() | (self.scheduled[cell].val().get_bits::<1>(i) << (4 * cell + i));
                }
            }
        }
        self.request.enable.next = self.out_ready.val();
        self.request.clear.next = false;
        self.request.x.next = (((self.sizes[1].val() << 3) | self.sizes[0].val()) << 8) | self.flags.val();
        self.word.enable.next = self.out_ready.val();
        self.word.clear.next = false;
        self.word.x.next = (self.dtx.val().to_bits() << 4) | ((self.resource.val() << 2) | self.bits.val());
        self.fit.method.next = self.method.val();
        self.fit.two_blocks.next = self.two_blocks.val();
        self.fit.real.next = (self.sizes[1].val() << 3) | self.sizes[0].val();
        self.fit.enable.next = self.out_ready.val();

        self.bad.enable.next = self.out_ready.val();
        self.bad.clear.next = false;
        self.bad.x.next = self.fit.refused.val();
        self.undo.enable.next = self.out_ready.val();
        self.undo.clear.next = false;
        self.undo.x.next = (self.fit.sizes.val() << 6) | (self.request.y.val() >> 8);
        if self.fit.single.val() {
            self.undo.x.next =
                (self.fit.wide.val() << 12) | ((self.fit.sizes.val() << 6) | (self.request.y.val() >> 8));
        }
        self.fitted.enable.next = self.out_ready.val();
        self.fitted.clear.next = false;
        self.fitted.x.next =
            (self.fit.single.val().to_bits() << 8) | ((self.fit.wide.val() << 6) | self.fit.folds.val());
        self.there.enable.next = self.out_ready.val();
        self.there.old_sizes.next = self.request.y.val() >> 8;
        self.there.new_sizes.next = self.fit.sizes.val();

        self.flags.next = (self.there.y[1].val() << 4) | self.there.y[0].val();
        for w in 0..2 {
            self.there.x[w].next = self.request.y.val().get_bits::<4>(4 * w);
            if self.fitted.y.val().get_bit(8) && self.fitted.y.val().get_bit(6 + w) {
                self.flags.next = self.flags.val() | (self.there.y[w].val().get_bits::<1>(0) << (4 * w + 1));
            }
        }
        self.explain.enable.next = self.out_ready.val();
        self.explain.dtx.next = self.word.y.val().get_bit(4);
        self.explain.code.next = self.word.y.val();
        self.explain.folds.next = self.fitted.y.val();
        self.explain.wide.next = self.fitted.y.val() >> 6;
        self.explain.scheduled.next = self.flags.val();

        self.back.enable.next = self.out_ready.val();
        self.back.old_sizes.next = self.undo.y.val() >> 6;
        self.back.new_sizes.next = self.undo.y.val();
        for w in 0..2 {
            self.flags.next = 0.into();
            for i in 0..4 {
                if self.explain.acked.val().get_bit(4 * w + i) {
                    self.flags.next = self.flags.val() | (3 << (2 * i));
                }
            }
            self.back.x[w].next = self.flags.val();
            if self.undo.y.val().get_bit(12 + w) {
                self.back.x[w].next = self.explain.acked.val().get_bits::<2>(4 * w);
            }
            self.acked[w].next = 0.into();
            if !self.bad.y.val() {
                self.acked[w].next = self.back.y[w].val();
            }
        }

        self.error.next = self.bad.y.val();
        self.in_ready.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.enable.next = self.out_ready.val();
        self.valid.x.next = self.in_valid.val();
        self.out_valid.next = self.valid.y.val();
    }
}

//! The encoder: `y = uG + offset` over GF(2), as one XOR tree per code bit.

use super::prelude::*;
use crate::spec::code::Code;

/// The XOR trees alone: no register, and every row in use.
#[derive(LogicBlock)]
pub struct Encoder {
    pub message: Wire<In>,
    pub codeword: Wire<Out>,
    sum: Wire<Local>,
    rows: Vec<Constant<Word>>,
    offset: Constant<Word>,
}

impl Encoder {
    pub fn new(code: &Code) -> Self {
        Self {
            message: Wire::new(code.max_k()),
            codeword: Wire::new(code.n()),
            sum: Wire::new(code.n()),
            rows: code.rows().iter().map(|&row| constant(row)).collect(),
            offset: constant(code.offset()),
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.offset.val();
        for j in 0..self.rows.len() {
            if self.message.val().get_bit(j) {
                self.sum.next = self.sum.val() ^ self.rows[j].val();
            }
        }
        self.codeword.next = self.sum.val();
    }
}

/// The encoder as a stream, with `k` chosen per request. One result per clock.
#[derive(LogicBlock)]
pub struct StreamEncoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub k: Wire<In>,
    pub message: Wire<In>,
    /// If the code has several cosets.
    pub coset: Optional<Wire<In>>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub error: Signal<Out, Bit>,
    pub codeword: Wire<Out>,
    encoder: Encoder,
    valid: Flag,
    bad: Flag,
    used: Reg,
    /// The chosen coset's offset less the first's.
    shift: Optional<Reg>,
    shifts: Vec<Constant<Word>>,
    word: Wire<Local>,
    max_k: Constant<Word>,
    all: Constant<Word>,
}
ports!(StreamEncoder: k, message, coset, error, codeword);

impl StreamEncoder {
    pub const LATENCY: u64 = 1;

    pub fn new(code: &Code) -> Self {
        let several = code.cosets().len() > 1;
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            k: Wire::new(8),
            message: Wire::new(code.max_k()),
            coset: Optional::when(several, || Wire::new(8)),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            error: Signal::default(),
            codeword: Wire::new(code.n()),
            encoder: Encoder::new(code),
            valid: Flag::default(),
            bad: Flag::default(),
            used: Reg::new(code.max_k()),
            shift: Optional::when(several, || Reg::new(code.n())),
            shifts: code.cosets().iter().map(|coset| constant(coset ^ code.offset())).collect(),
            word: Wire::new(code.n()),
            max_k: constant(code.max_k() as u64),
            all: constant(ones(code.max_k())),
        }
    }
}

impl Logic for StreamEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, valid, bad, used);
        self.in_ready.next = self.out_ready.val();
        if self.out_ready.val() {
            self.valid.d.next = self.in_valid.val();
            self.bad.d.next = !self.k.val().any() || (self.k.val() > self.max_k.val());
            self.used.d.next = self.message.val() & !(self.all.val() << self.k.val().get_bits::<5>(0));
        }
        if self.reset.val() {
            self.valid.d.next = false;
        }

        self.encoder.message.next = self.used.q.val();
        self.word.next = self.encoder.codeword.val();
        for _present in 0..self.coset.count() {
            dff_setup!(self, clock, shift);
            if self.out_ready.val() {
                for i in 0..self.shifts.len() {
                    if self.coset.val().get_bits::<4>(0) == i {
                        self.shift.d.next = self.shifts[i].val();
                    }
                }
                for cosets in self.shifts.len()..(self.shifts.len() + 1) {
                    if self.coset.val() >= cosets {
                        self.bad.d.next = true;
                    }
                }
            }
            self.word.next = self.word.val() ^ self.shift.q.val();
        }
        self.out_valid.next = self.valid.q.val();
        self.error.next = self.bad.q.val();
        if self.bad.q.val() {
            self.codeword.next = 0.into();
        } else {
            self.codeword.next = self.word.val();
        }
    }
}

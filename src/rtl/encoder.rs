//! The encoder: `y = uG + offset` over GF(2), as one XOR tree per code bit.

use super::prelude::*;
use crate::spec::code::Code;

block! {
    /// The XOR trees alone: no register, and every row in use.
    pub struct Encoder(code: &Code) {
        pub message: Wire<In> = Wire::new(code.max_k()),
        pub codeword: Wire<Out> = Wire::new(code.n()),
        sum: Wire<Local> = Wire::new(code.n()),
        rows: Vec<Constant<Word>> = code.rows().iter().map(|&row| constant(row)).collect(),
        offset: Constant<Word> = constant(code.offset()),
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

/// One bit of a message's word, for a design that takes them in turn: the matrix's column is a table.
pub fn code_bit(code: &Code, message: Val, key: Val, place: impl Fn(usize) -> usize) -> Val {
    let entry = |row: u64| key.map(|key| (row >> place(key) & 1) as i64).reg();
    let terms = code.rows().iter().enumerate().map(|(j, &row)| entry(row) & message.bit(j));
    terms.fold(entry(code.offset()), |sum, term| sum ^ term).reg()
}

block! {
    /// The encoder as a stream, with `k` chosen per request. One result per clock.
    pub struct StreamEncoder(code: &Code) {
        ..pipeline(1, 0),
        pub k: Wire<In> = Wire::new(8),
        pub message: Wire<In> = Wire::new(code.max_k()),
        /// If the code has several cosets.
        pub coset: Optional<Wire<In>> = Optional::when(several, || Wire::new(8)),
        pub codeword: Wire<Out> = Wire::new(code.n()),
        encoder: Encoder = Encoder::new(code),
        used: Reg = Reg::new(code.max_k()),
        /// The chosen coset's offset less the first's.
        shift: Optional<Reg> = Optional::when(several, || Reg::new(code.n())),
        shifts: Vec<Constant<Word>> = code.cosets().iter().map(|coset| constant(coset ^ code.offset())).collect(),
        word: Wire<Local> = Wire::new(code.n()),
        max_k: Constant<Word> = constant(code.max_k() as u64),
        all: Constant<Word> = constant(ones(code.max_k())),
    } where {
        let several = code.cosets().len() > 1;
    }
}

impl Logic for StreamEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.pipeline.refused.next = !self.k.val().any() || (self.k.val() > self.max_k.val());
        if self.out_ready.val() {
            self.used.d.next = self.message.val() & !(self.all.val() << self.k.val().get_bits::<5>(0));
        }

        self.encoder.message.next = self.used.q.val();
        self.word.next = self.encoder.codeword.val();
        for _present in 0..self.coset.count() {
            if self.out_ready.val() {
                for i in 0..self.shifts.len() {
                    if self.coset.val().get_bits::<4>(0) == i {
                        self.shift.d.next = self.shifts[i].val();
                    }
                }
            }
            for cosets in self.shifts.len()..(self.shifts.len() + 1) {
                if self.coset.val() >= cosets {
                    self.pipeline.refused.next = true;
                }
            }
            self.word.next = self.word.val() ^ self.shift.q.val();
        }
        if self.error.val() {
            self.codeword.next = 0.into();
        } else {
            self.codeword.next = self.word.val();
        }
    }
}

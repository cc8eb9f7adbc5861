use super::listed;
use super::sequences::Entry;
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::{DATA, PILOTS};

word! {
    /// Where a subcarrier's two bits are.
    struct Source {
        /// Which pair of their byte
        pair: usize = 0..2,
        /// The second byte of the resource block's data
        upper: bool = 2..3,
        pilot: bool = 3..4,
    }
}

fn source(subcarrier: usize) -> usize {
    let place = |list: &[usize]| list.iter().position(|&each| each == subcarrier);
    let i = place(&PILOTS).or(place(&DATA)).unwrap_or(0);
    Source { pair: i % 4, upper: i >= 4, pilot: place(&PILOTS).is_some() }.pack() as usize
}

block! {
    /// The two bits on a resource element of format 2: the reference signal's, or the scrambled codeword's.
    pub struct ElementBits {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub entry: Net<In, Entry> = Net::new(Entry::BITS),
        pub n_prb: Wire<In> = Wire::new(5),
        pub codeword: Wire<In> = Wire::new(32),
        pub second_symbol: Signal<In, Bit>,
        pub block: Wire<In> = Wire::new(4),
        pub subcarrier: Wire<In> = Wire::new(4),
        pub bits: Wire<Out> = Wire::new(2),
        bytes: Ram<Word> = Ram::new(8, 8),
        /// Each subcarrier's `Source`.
        sources: Rom = listed(4, source).in_logic(),
        found: Net<Local, Source> = Net::new(Source::BITS),
        /// The resource blocks before this one, in all symbols.
        passed: Reg = Reg::new(5),
        pilot_address: Reg = Reg::new(8),
        data_address: Wire<Local> = Wire::new(6),
        code_byte: Reg = Reg::new(8),
        pair: Reg = Reg::new(2),
        picked: Reg = Reg::new(2),
    }
}

impl ElementBits {
    pub const LATENCY: usize = 3;
}

impl Logic for ElementBits {
    #[hdl_gen]
    fn update(&mut self) {
        self.bytes.write_enable.next = self.entry.val().valid;
        self.bytes.write_address.next = (self.entry.val().run.to_bits() << 6) | self.entry.val().index;
        self.bytes.write_data.next = self.entry.val().byte.into();

        self.sources.address.next = self.subcarrier.val();
        self.found.next = self.sources.data.val().into();
        self.data_address.next = (self.passed.q.val() << 1) | self.found.val().upper.to_bits();
        self.bytes.read_enable.next = self.enable.val();
        self.bytes.read_address.next = self.data_address.val();
        if self.found.val().pilot {
            self.bytes.read_address.next = self.pilot_address.q.val();
        }
        if self.enable.val() {
            self.passed.d.next = self.block.val();
            self.pilot_address.d.next = self.block.val() | 64;
            if self.second_symbol.val() {
                self.passed.d.next = self.block.val() + self.n_prb.val();
                self.pilot_address.d.next = self.block.val() | 128;
            }
            self.code_byte.d.next = self.codeword.val() >> ((self.data_address.val() & 3) << 3);
            if self.found.val().pilot {
                self.code_byte.d.next = 0.into();
            }
            self.pair.d.next = self.found.val().pair.into();
            self.picked.d.next = (self.bytes.read_data.val() ^ self.code_byte.q.val()) >> (self.pair.q.val() << 1);
        }
        self.bits.next = self.picked.q.val();
    }
}

//! The four blocks, with named ports, for a rust-hdl design of your own.
//!
//! Each simulates in rust-hdl, and `generate_verilog` writes for it the same Verilog as is inside the cores. A request
//! moves on a clock with `in_valid` and `in_ready`, and a result on one with `out_valid` and `out_ready`; results
//! leave in order. Bit 0 is sent as +1, so a positive soft value means bit 0. `examples/own_code.rs` joins four blocks.

use super::Code;
use super::wrapped::{Inner, Levels, Pin, wrapped};
use crate::error::{Error, Result};
use crate::rtl::correlator::plan::{BANKS, Plan, SOFT_BITS};
use crate::rtl::ports::Ports;
use crate::rtl::{correlator, encoder, mapper, walsh};
use crate::spec::ones;
use crate::spec::table::Table;
use crate::spec::walsh::MAX_LENGTH;
use rust_hdl::prelude::{Bit, Bits, Clock, In, Logic, LogicBlock, Out, Signal, Signed, Verilog, block, probe};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

wrapped! {
    /// Turns messages of up to `K` bits into codewords of `N`, one per clock.
    stream Encoder<K, N> {
        /// The message's length, 1 to `K`.
        k: Signal<In, Bits<8>>,
        /// The message; bits past `k` are ignored.
        message: Signal<In, Bits<K>>,
        /// The coset to encode in; ignored if the code has one.
        coset: Signal<In, Bits<8>>,
        /// The codeword; 0 with `error`.
        codeword: Signal<Out, Bits<N>>,
    }
}

impl<const K: usize, const N: usize> Encoder<K, N> {
    /// # Errors
    /// If `K` and `N` are not those of the code.
    pub fn new(code: &Code) -> Result<Self> {
        check("K", K, code.max_k()..=code.max_k())?;
        check("N", N, code.n()..=code.n())?;
        Ok(Self::around(encoder::StreamEncoder::new(&code.inner)))
    }
}

wrapped! {
    /// A table from keys of `K` bits to values of `V`, as a ROM. The answer comes one clock after the key.
    plain Mapper<K, V> {
        /// The key is looked up on this clock; if not, the outputs hold.
        enable: Signal<In, Bit>,
        /// The key.
        key: Signal<In, Bits<K>>,
        /// The table has the key.
        found: Signal<Out, Bit>,
        /// Its value; 0 if the table lacks it.
        value: Signal<Out, Bits<V>>,
    }
}

impl<const K: usize, const V: usize> Mapper<K, V> {
    /// From pairs of a key and its value.
    ///
    /// # Errors
    /// Unless `K` is 1 to 16 and `V` is 1 to 63, every pair fits them, and no key comes twice.
    pub fn new(table: impl IntoIterator<Item = (u64, u64)>) -> Result<Self> {
        check("K", K, 1..=Table::MAX_KEY_BITS)?;
        check("V", V, 1..=63)?;
        let mut rows = BTreeMap::new();
        for (key, value) in table {
            if key > ones(K) || value > ones(V) {
                return Err(Error::usage(format!("the pair ({key}, {value}) does not fit {K} and {V} bits")));
            }
            if rows.insert(key, value).is_some() {
                return Err(Error::usage(format!("the key {key} comes twice")));
            }
        }
        Ok(Self::around(<mapper::Mapper>::new(&Table::new(K, V, rows))))
    }
}

wrapped! {
    /// Spreads each bit with a Walsh cover, one chip per clock.
    stream Spreader {
        /// The chips in a symbol: a power of two from 2 up.
        length: Signal<In, Bits<8>>,
        /// The cover, below `length`.
        index: Signal<In, Bits<8>>,
        /// The index is in OVSF order, not natural order.
        ovsf: Signal<In, Bit>,
        /// The bit to spread.
        data: Signal<In, Bit>,
        /// One chip. A bad request gives one 0.
        chip: Signal<Out, Bit>,
        /// The chip is its symbol's last.
        out_last: Signal<Out, Bit>,
    }
}

impl Spreader {
    /// For covers of up to `max_length` chips.
    ///
    /// # Errors
    /// Unless `max_length` is a power of two from 2 to 128.
    pub fn new(max_length: usize) -> Result<Self> {
        check_power("max_length", max_length, 2..=MAX_LENGTH)?;
        Ok(Self::around(walsh::Spreader::new(max_length)))
    }
}

wrapped! {
    /// Correlates soft chips of `S` bits with a Walsh cover, one chip per clock, into symbols of `M` bits.
    stream Despreader<S, M> {
        /// The chips in a symbol. The cover is named with a symbol's first chip.
        length: Signal<In, Bits<8>>,
        /// The cover, below `length`.
        index: Signal<In, Bits<8>>,
        /// The index is in OVSF order, not natural order.
        ovsf: Signal<In, Bit>,
        /// One chip.
        soft_value: Signal<In, Signed<S>>,
        /// The chip is its symbol's last. A symbol of another length than `length` is a bad request.
        in_last: Signal<In, Bit>,
        /// The sum of the chips times the cover's signs; 0 with `error`.
        symbol: Signal<Out, Signed<M>>,
        /// The bit: 1 for a negative symbol.
        data: Signal<Out, Bit>,
        /// The symbol is 0.
        dtx: Signal<Out, Bit>,
    }
}

impl<const S: usize, const M: usize> Despreader<S, M> {
    /// For covers of up to `max_length` chips.
    ///
    /// # Errors
    /// Unless `max_length` is a power of two from 2 to 128, `S` is 2 to 16, and `M` holds every sum: it must be more
    /// than `S + log2(max_length)`, and at most 64.
    pub fn new(max_length: usize) -> Result<Self> {
        check_power("max_length", max_length, 2..=MAX_LENGTH)?;
        check("S", S, 2..=16)?;
        check("M", M, S + max_length.ilog2() as usize + 1..=64)?;
        Ok(Self::around(walsh::Despreader::new(max_length, S)))
    }
}

/// The two banks differ only in how a frame arrives.
macro_rules! bank {
    ($(#[$about:meta])* $name:ident<$($width:ident),+> { $($frame:tt)* }) => {
        wrapped! {
            $(#[$about])*
            stream $name<$($width),+> {
                /// The message's length, 1 to `K`.
                k: Signal<In, Bits<8>>,
                /// A metric at or below this is DTX.
                threshold: Signal<In, Bits<16>>,
                $($frame)*
                /// Nothing was heard; also set with `error`.
                dtx: Signal<Out, Bit>,
                /// The best message, the lowest of equals; 0 for DTX.
                decoded: Signal<Out, Bits<K>>,
                /// Its coset, the lowest of equals; 0 for DTX.
                coset: Signal<Out, Bits<8>>,
                /// The best word's sum of soft values times code signs.
                metric: Signal<Out, Signed<24>>,
            }
        }
    };
}

bank! {
    /// The correlator bank: the most likely message of up to `K` bits in a frame of `N` soft values of `S` bits.
    Bank<K, N, S> {
        /// The whole frame.
        soft: [Signal<In, Signed<S>>; N],
    }
}

impl<const K: usize, const N: usize, const S: usize> Bank<K, N, S> {
    /// With a Hadamard transform of `points` points, which is the cores' parameter `bank`.
    ///
    /// # Errors
    /// Unless `K` and `N` are those of the code, `S` is 2 to 13, and `points` is a power of two that `bank` allows.
    pub fn new(code: &Code, points: usize) -> Result<Self> {
        check("N", N, code.n()..=code.n())?;
        Ok(Self::around(correlator::Detector::new(&plan(code, points, K, S)?)))
    }
}

bank! {
    /// [`Bank`] for one soft value per clock, as a [`Despreader`] gives them. `k` and `threshold` come with the first.
    SerialBank<K, S> {
        /// One value of the frame.
        soft_value: Signal<In, Signed<S>>,
        /// It is the frame's last. A frame of another length than the code's is a bad request.
        in_last: Signal<In, Bit>,
    }
}

impl<const K: usize, const S: usize> SerialBank<K, S> {
    /// # Errors
    /// As [`Bank::new`].
    pub fn new(code: &Code, points: usize) -> Result<Self> {
        Ok(Self::around(correlator::SerialDetector::new(&plan(code, points, K, S)?)))
    }
}

fn plan(code: &Code, points: usize, max_k: usize, soft_bits: usize) -> Result<Plan> {
    check("K", max_k, code.max_k()..=code.max_k())?;
    check("S", soft_bits, SOFT_BITS)?;
    check_power("points", points, BANKS)?;
    Ok(Plan::new(&code.inner, points, soft_bits))
}

fn check(name: &str, value: usize, allowed: RangeInclusive<usize>) -> Result<()> {
    match allowed.into_inner() {
        (least, most) if (least..=most).contains(&value) => Ok(()),
        (least, most) if least == most => Err(Error::usage(format!("{name} is {value}; it must be {least}"))),
        (least, most) => Err(Error::usage(format!("{name} is {value}; it must be {least} to {most}"))),
    }
}

fn check_power(name: &str, value: usize, allowed: RangeInclusive<usize>) -> Result<()> {
    check(name, value, allowed)?;
    value.is_power_of_two().then_some(()).ok_or_else(|| Error::usage(format!("{name} is {value}, not a power of two")))
}

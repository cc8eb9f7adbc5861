//! Several ACKs for TDD on PUCCH format 2: the windows, and their columns of the (20,A) basis.

use crate::spec::code::Code;
use crate::spec::reed_muller::rm20;

/// The bits of a codeword.
pub const N: usize = 20;

/// The window of TDD configuration 5, which sends a count of ACKs in place of an indicator.
pub const LONG_WINDOW: usize = 9;
pub const COUNT_BITS: usize = 5;

pub const WINDOWS: [usize; 4] = [2, 3, 4, LONG_WINDOW];

/// A column per message bit, then the column of a coded scheduling request.
pub fn columns(window: usize) -> &'static [usize] {
    match window {
        2 => &[1, 6, 12, 2],
        4 => &[0, 1, 2, 3, 4, 5, 6],
        _ => &[0, 1, 2, 3, 4, 5],
    }
}

/// The shortest CQI report whose (20,A) code holds all of a window's words, for `pucch_rx` to look for.
pub fn report_length(window: usize, coded_request: bool) -> usize {
    1 + columns(window).iter().rev().skip(usize::from(!coded_request)).max().expect("a window has columns")
}

/// The code with these basis columns as its rows.
pub fn code(columns: &[usize]) -> Code {
    let basis = rm20();
    Code::new(N, columns.iter().map(|&column| basis.rows()[column]).collect(), 0)
}

/// The message for a number of leading ACKs, which is sent most significant bit first.
pub fn count_message(acks: usize) -> u64 {
    (acks as u64).reverse_bits() >> (64 - COUNT_BITS)
}

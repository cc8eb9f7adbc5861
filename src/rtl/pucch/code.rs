use crate::rtl::encoder::code_bit;
use crate::rtl::prelude::*;
use crate::spec::code::Code;

/// The two bits of a QPSK symbol of a message's word, which repeats. Bits past the message's length must be 0.
///
/// With `dual`, the symbols are those of the two messages' words in turn.
pub fn code_pair(code: &Code, messages: [Val; 2], dual: Val, symbol: Val) -> Val {
    let message = (dual & symbol.bit(0)).select(messages[1], messages[0]).reg().named("message");
    let symbol = dual.select(symbol.truncate(1), symbol).bits(0..4);
    let [first, second] = [0, 1].map(|bit| code_bit(code, message, symbol, |symbol| 2 * symbol + bit));
    second.above(first, 1).named("code_pair")
}

/// The two bits of a QPSK symbol of a word.
pub fn pair(word: Val, symbol: Val) -> Val {
    let pairs: Vec<Val> = (0..word.span().bits().div_ceil(2)).map(|pair| word.bits(2 * pair..2 * pair + 2)).collect();
    if pairs.len() <= 16 {
        return symbol.choose(&pairs).reg();
    }
    let quarters: Vec<Val> = pairs.chunks(8).map(|pairs| symbol.bits(0..3).choose(pairs).reg()).collect();
    symbol.truncate(3).choose(&quarters).reg()
}

/// A message without the bits past its length.
pub fn trimmed(bits: Val, length: Val) -> Val {
    (bits & length.map(|length| ones(length.min(bits.span().bits())) as i64)).reg()
}

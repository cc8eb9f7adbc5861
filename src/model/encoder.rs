//! The encoder: the sum of the rows that the message picks.

use crate::spec::code::Code;

/// The codeword of the first `k` bits of `message`; `None` if the code has no such `k`.
pub fn encode(code: &Code, k: usize, message: u64) -> Option<u64> {
    let rows = code.rows().get(..k).filter(|rows| !rows.is_empty())?;
    let picked = rows.iter().enumerate().filter(|(j, _)| message >> j & 1 == 1);
    Some(picked.fold(code.offset(), |word, (_, row)| word ^ row))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::bit_string;
    use crate::spec::reed_muller::{rm20, rm32};

    fn distance(code: &Code, k: usize) -> u32 {
        Code::new(code.n(), code.rows()[..k].to_vec(), 0).distance()
    }

    #[test]
    fn a_worked_example_of_the_32_bit_code() {
        let word = encode(&rm32(), 5, 0b11101).unwrap();
        assert_eq!(bit_string(word, 32), "10011011100000001111000101111001");
    }

    #[test]
    fn the_3gpp_codes_have_their_known_distances() {
        assert_eq!([6, 10, 11].map(|k| distance(&rm32(), k)), [16, 12, 10]);
        assert_eq!([5, 13].map(|k| distance(&rm20(), k)), [8, 4]);
    }
}

//! The two 3GPP block codes. Row `j` here is the standard's basis column `M(i,j)`.

use super::code::Code;

/// TS 36.212 table 5.2.2.6.4-1, equal to TS 38.212 table 5.3.3.3-1.
const BASIS: [&str; 11] = [
    "11111111111111111111111111111111",
    "11001100100101011010010111010010",
    "01011010011100001000100110111110",
    "00111001110011000110010010110110",
    "00000111110000111110001110001110",
    "00000000001111111111000001111110",
    "00100110011100011011100011001110",
    "00001101101011110010001011010110",
    "00110111000110000100001110111110",
    "01100010111011011000010110110010",
    "11111111111111110000111101000010",
];

/// TS 36.212 table 5.2.3.3-1 is the first 20 positions of [`BASIS`], and these two columns.
const BASIS_20_ONLY: [&str; 2] = ["11111111111111001100", "00111111111111111100"];

/// The (32,O) code, up to 11 bits.
pub fn rm32() -> Code {
    Code::from_text(32, BASIS)
}

/// The (20,A) code, up to 13 bits.
pub fn rm20() -> Code {
    Code::from_text(20, BASIS.into_iter().chain(BASIS_20_ONLY))
}

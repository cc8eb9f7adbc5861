//! The messages between host and board, version 1. `docs/guide/board.md` is their reference.

use crate::catalog::Core;
use crc::{CRC_16_GENIBUS, Crc};

pub const VERSION: u8 = 1;

pub const CLOCK_HZ: u64 = rust_hdl_bsp_alchitry_cu::pins::CLOCK_SPEED_100MHZ;

/// The rate of the serial line. Each divides both the board's clock and the 12 MHz of its USB bridge exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Baud {
    /// 4 Mbaud
    #[default]
    #[cfg_attr(feature = "cli", value(name = "4M"))]
    Full,
    /// 2 Mbaud, for a serial driver that stops short of 4
    #[cfg_attr(feature = "cli", value(name = "2M"))]
    Half,
}

impl Baud {
    pub fn rate(self) -> u32 {
        match self {
            Baud::Full => 4_000_000,
            Baud::Half => 2_000_000,
        }
    }

    pub fn clocks_per_bit(self) -> u64 {
        CLOCK_HZ / u64::from(self.rate())
    }

    pub fn other(self) -> Self {
        if self == Baud::Full { Baud::Half } else { Baud::Full }
    }
}

/// Framing and escapes are those of RFC 1662.
pub const FLAG: u8 = 0x7e;
pub const ESCAPE: u8 = 0x7d;
pub const ESCAPE_MASK: u8 = 0x20;

/// Its final inversion makes a frame with a zero byte added fail.
pub const CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_GENIBUS);

/// Resets the core and asks who is there.
pub const HELLO: u8 = 1;
/// Offers request beats and collects result beats.
pub const EXCHANGE: u8 = 2;
/// The reply to an unknown command, and to an exchange that no hello came before.
pub const REFUSED: u8 = 0xff;

/// The longest message, checksum included: one block RAM.
pub const BUFFER: usize = 512;
/// The longest message without its checksum.
pub const MAX_MESSAGE: usize = BUFFER - 2;
/// Kind and sequence number.
pub const COMMAND_HEADER: usize = 2;
/// Kind, sequence number and the count of beats taken.
pub const REPLY_HEADER: usize = 3;

/// An exchange ends when no beat has moved for `2^QUIET_BITS` clocks.
pub const QUIET_BITS: usize = 12;

/// What follows the header of a hello's reply: the version, and which core this is.
pub fn greeting(core: &Core) -> Vec<u8> {
    [VERSION].into_iter().chain(core.identity().to_le_bytes()).collect()
}

/// A message as it goes on the line.
pub fn frame(message: &[u8]) -> Vec<u8> {
    let mut line = vec![FLAG];
    for &byte in message.iter().chain(&CHECKSUM.checksum(message).to_be_bytes()) {
        if byte == FLAG || byte == ESCAPE {
            line.extend([ESCAPE, byte ^ ESCAPE_MASK]);
        } else {
            line.push(byte);
        }
    }
    line.push(FLAG);
    line
}

/// Finds the intact messages in a stream of bytes.
#[derive(Default)]
pub struct Unframer {
    bytes: Vec<u8>,
    escaped: bool,
}

impl Unframer {
    pub fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        let escaped = std::mem::replace(&mut self.escaped, byte == ESCAPE);
        match byte {
            FLAG => {
                let bytes = std::mem::take(&mut self.bytes);
                let (message, sum) = bytes.split_last_chunk()?;
                (CHECKSUM.checksum(message) == u16::from_be_bytes(*sum)).then(|| message.to_vec())
            }
            _ if byte == ESCAPE || self.bytes.len() > BUFFER => None,
            _ => {
                self.bytes.push(if escaped { byte ^ ESCAPE_MASK } else { byte });
                None
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn messages(line: &[u8]) -> Vec<Vec<u8>> {
        let mut unframer = Unframer::default();
        line.iter().filter_map(|&byte| unframer.push(byte)).filter(|message| !message.is_empty()).collect()
    }

    #[test]
    fn the_released_framing_and_greeting() {
        assert_eq!(frame(b"123456789"), b"\x7e123456789\xd6\x4e\x7e");
        assert_eq!(frame(&[FLAG, ESCAPE])[..5], [0x7e, 0x7d, 0x5e, 0x7d, 0x5d]);
        assert_eq!(
            greeting(&Core::new("rm32_detector", &["bank=4", "false_alarm=off"]).unwrap()),
            [1, 0x29, 0x1, 0x2f, 0xcf]
        );
    }

    #[test]
    fn any_one_wrong_bit_loses_that_message_only() {
        let all: Vec<u8> = (0..=255).collect();
        let line = frame(&all);
        assert_eq!(messages(&line), [all]);
        for bit in 0..8 * line.len() {
            let mut damaged = line.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(messages(&[damaged, frame(b"next")].concat()), [b"next"], "bit {bit}");
        }
    }
}

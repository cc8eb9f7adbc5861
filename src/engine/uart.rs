//! The far end of a simulated board's serial line: bytes to levels on a pin, and back.

use super::device::Device;
use super::device::board_pins::{BUTTON, RX, TX};
use crate::board::host::Line;
use crate::board::image::WAKE_BITS;
use crate::board::protocol::{Baud, QUIET_BITS};
use crate::error::Result;
use crate::spec::beat::Beat;

/// The silence after which a reply is given up. A slow core can take longer; the host then asks again.
const PATIENCE: u64 = 64 << QUIET_BITS;

pub struct Uart<D> {
    device: D,
    /// The rate of this end, which the board may not share.
    baud: Baud,
    /// The levels of the board's inputs.
    pub inputs: Beat,
    pub outputs: Beat,
    /// Clocks since the start bit of the byte that is arriving, and its bits so far.
    arriving: Option<(u64, u16)>,
    received: Vec<u8>,
}

impl<D: Device> Uart<D> {
    /// A board that was configured this instant.
    pub fn unwoken(device: D, baud: Baud) -> Self {
        let inputs = Beat::from_bytes(&[1 << RX | 1 << BUTTON]);
        Self { device, baud, inputs, outputs: Beat::default(), arriving: None, received: Vec::new() }
    }

    /// A board that has had time to wake.
    pub fn new(device: D, baud: Baud) -> Result<Self> {
        let mut uart = Self::unwoken(device, baud);
        uart.hold(true, 2 << WAKE_BITS)?;
        Ok(uart)
    }

    /// Keeps the line at a level, and listens meanwhile.
    pub fn hold(&mut self, level: bool, clocks: u64) -> Result<()> {
        self.inputs.set(RX, 1, level.into());
        for _ in 0..clocks {
            let [_, after] = self.device.tick(&self.inputs)?;
            self.outputs = after.value;
            self.listen(self.outputs.bit(TX));
        }
        Ok(())
    }

    fn listen(&mut self, level: bool) {
        let Some((clocks, bits)) = &mut self.arriving else {
            self.arriving = (!level).then_some((0, 0));
            return;
        };
        *clocks += 1;
        let bit = self.baud.clocks_per_bit();
        if *clocks % bit == bit / 2 {
            let place = *clocks / bit;
            *bits |= u16::from(level) << place;
            if place == 9 {
                self.received.extend(level.then_some((*bits >> 1) as u8));
                self.arriving = None;
            }
        }
    }

    /// Waits up to `clocks` for a byte, and returns all that have arrived.
    pub fn collect(&mut self, clocks: u64) -> Result<Vec<u8>> {
        for _ in 0..clocks / self.baud.clocks_per_bit() {
            if !self.received.is_empty() {
                break;
            }
            self.hold(true, self.baud.clocks_per_bit())?;
        }
        Ok(std::mem::take(&mut self.received))
    }
}

impl<D: Device> Line for Uart<D> {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let levels = bytes.iter().flat_map(|&byte| (0..10).map(move |i| (0x200 | u16::from(byte) << 1) >> i & 1 == 1));
        levels.into_iter().try_for_each(|level| self.hold(level, self.baud.clocks_per_bit()))
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        self.collect(PATIENCE)
    }

    fn try_other_rate(&mut self) {
        (self.baud, self.arriving) = (self.baud.other(), None);
    }

    fn name(&self) -> String {
        "the simulated board".into()
    }
}

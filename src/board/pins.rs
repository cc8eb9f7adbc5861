//! The pins of the two board revisions.

use rust_hdl::prelude::{Bit, Bits, Direction, Out, Signal};
use rust_hdl_bsp_alchitry_cu::pins;

pub const PACKAGE: &str = "cb132";

/// Named as the FPGA sees them; the schematic names the UART's pins from the other end.
pub const BUTTON: &str = "P8";
pub const UART_RX: &str = "P14";
pub const UART_TX: &str = "M9";

const V2_LEDS: [&str; 8] = ["J11", "K11", "G12", "H12", "K14", "J12", "L14", "K12"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Board {
    /// Alchitry Cu
    #[default]
    Cu,
    /// Alchitry Cu V2
    CuV2,
}

impl Board {
    pub fn name(self) -> &'static str {
        match self {
            Board::Cu => "alchitry_cu",
            Board::CuV2 => "alchitry_cu_v2",
        }
    }

    /// What its USB bridge calls itself.
    pub fn product(self) -> &'static str {
        match self {
            Board::Cu => "Alchitry Cu",
            Board::CuV2 => "Alchitry Cu V2",
        }
    }

    pub fn leds(self) -> Signal<Out, Bits<8>> {
        if self == Board::Cu {
            return pins::leds();
        }
        let mut leds = Signal::default();
        V2_LEDS.iter().enumerate().for_each(|(i, pin)| leds.add_location(i, pin));
        leds
    }
}

pub fn pin<D: Direction>(location: &str) -> Signal<D, Bit> {
    let mut signal = Signal::default();
    signal.add_location(0, location);
    signal
}

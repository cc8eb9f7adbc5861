//! A design in any simulator, seen as a clock, one vector of inputs and one of outputs.

use crate::catalog::Core;
use crate::error::Result;
use crate::export::Export;
use crate::spec::beat::Beat;

/// A core's pins are its `tdata`, then these, as in `sim/core_device.v`.
pub mod core_pins {
    pub const VALID: usize = 0;
    pub const LAST: usize = 1;
    /// The other stream's `tready`.
    pub const READY: usize = 2;
    /// An input only.
    pub const RESET: usize = 3;
}

/// A board's pins, as in `sim/board_device.v`.
pub mod board_pins {
    pub const RX: usize = 0;
    pub const BUTTON: usize = 1;
    pub const TX: usize = 0;
    #[cfg(test)]
    pub const LEDS: usize = 8;
}

/// A design's outputs at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outputs {
    pub value: Beat,
    /// The bits that are X or Z.
    pub unknown: Beat,
}

impl From<Beat> for Outputs {
    fn from(value: Beat) -> Self {
        Self { value, unknown: Beat::default() }
    }
}

pub trait Device {
    /// Applies the inputs and gives one rising edge; returns the outputs just before it and just after it.
    fn tick(&mut self, inputs: &Beat) -> Result<[Outputs; 2]>;
}

/// Verilog whose top module `device` has the ports `clock`, `inputs` and `outputs`.
pub struct Sources {
    pub verilog: String,
    pub input_bytes: usize,
    pub output_bytes: usize,
}

impl Sources {
    /// The file that `export` writes.
    pub fn exported(core: &Core) -> Self {
        let export = Export::plain(core);
        Self::core(core, export.module(), export.verilog())
    }

    /// `verilog` defines `module`, with the ports of `core`.
    pub fn core(core: &Core, module: &str, verilog: String) -> Self {
        let interface = core.design().interface();
        let (request, result) = (&interface.request, &interface.result);
        let mut defines = format!("`define CORE {module}\n");
        for (name, layout) in [("REQUEST", request), ("RESULT", result)] {
            defines += &format!("`define {name}_BITS {}\n", layout.bits());
            if layout.has_packets() {
                defines += &format!("`define {name}_PACKETS\n");
            }
        }
        Self {
            verilog: verilog + &defines + include_str!("../../sim/core_device.v"),
            input_bytes: request.bytes() + 1,
            output_bytes: result.bytes() + 1,
        }
    }

    /// `verilog` defines `chip`, with the board's pins.
    pub fn board(verilog: String) -> Self {
        Self { verilog: verilog + include_str!("../../sim/board_device.v"), input_bytes: 1, output_bytes: 2 }
    }
}

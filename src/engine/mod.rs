//! The ways to run a core. All take the same requests and give the same results.

pub mod device;
pub mod driver;
pub mod icarus;
pub mod rtl;
pub mod uart;
pub mod verilator;
pub mod waveform;

#[cfg(test)]
mod board_tests;

use crate::board::host::{Host, Line};
use crate::board::pins::Board;
use crate::board::protocol::Baud;
use crate::board::serial::{PATIENCE, Serial};
use crate::catalog::{Core, Model};
use crate::error::{Error, Result};
use crate::flow::bitstream;
use crate::flow::tool::{self, Tool};
use crate::spec::beat::Packet;
use device::{Device, Sources};
use driver::Driver;
use std::collections::VecDeque;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

/// What runs a core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Engine {
    /// The golden software model
    Model,
    /// The rust-hdl simulator
    #[default]
    Rtl,
    /// The exported Verilog in Icarus Verilog
    Icarus,
    /// The exported Verilog in Verilator
    Verilator,
    /// The board's .bin, unpacked and simulated at its pins
    Bitstream,
    /// A real board on a serial port
    Board,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// Which board the `bitstream` and `board` engines use.
#[derive(Clone, Debug, Default)]
pub struct Target {
    pub board: Board,
    /// A `.bin` to simulate instead of building one.
    pub bin: Option<PathBuf>,
    pub port: Option<PathBuf>,
    /// How long to wait for a reply on the port, if not the default.
    pub patience: Option<Duration>,
}

/// A running core. Results arrive in order, some time after their requests.
pub trait Runner {
    fn submit(&mut self, request: &Packet, results: &mut VecDeque<Packet>) -> Result<()>;

    /// Waits for every result.
    fn finish(&mut self, results: &mut VecDeque<Packet>) -> Result<()>;

    /// The clocks from the first request to the last result, if the engine sees the core's own ports.
    fn clocks(&self) -> Option<u64> {
        None
    }

    fn run_all(&mut self, requests: &[Packet]) -> Result<Vec<Packet>> {
        let mut results = VecDeque::new();
        requests.iter().try_for_each(|request| self.submit(request, &mut results))?;
        self.finish(&mut results)?;
        Ok(results.into())
    }
}

impl Engine {
    /// The core at its ports, clock by clock; `None` for the engines that cannot show them.
    pub(crate) fn simulator(self, core: &Core) -> Result<Option<Box<dyn Device>>> {
        Ok(match self {
            Engine::Rtl => Some(Box::new(rtl::Simulator::new(core.hardware()))),
            Engine::Icarus => Some(Box::new(icarus::Icarus::start(&Sources::exported(core))?)),
            Engine::Verilator => Some(Box::new(verilator::Verilated::compile(&Sources::exported(core))?)),
            Engine::Model | Engine::Bitstream | Engine::Board => None,
        })
    }

    /// An image that was built here and goes wrong may be the fault of a tool.
    pub(crate) fn explain(self, error: Error, target: &Target) -> Error {
        if self == Engine::Bitstream && target.bin.is_none() { bitstream::with_versions(&error) } else { error }
    }

    /// The core, fresh from reset.
    pub(crate) fn start<'a>(self, core: &'a Core, target: &Target) -> Result<Box<dyn Runner + 'a>> {
        if let Some(device) = self.simulator(core)? {
            return Ok(Box::new(Driver::new(device, core.design(), None)?));
        }
        Ok(match self {
            Engine::Bitstream => {
                let builders: &[Tool] = if target.bin.is_none() { &bitstream::BUILDERS } else { &[] };
                tool::find_all(&[builders, &bitstream::READERS, &verilator::TOOLS].concat())?;
                let build = || bitstream::build(core, target.board, Baud::default()).map(|built| built.bin());
                let bin = target.bin.clone().map_or_else(build, Ok)?;
                let chip = verilator::Verilated::chip(&bin, core, target.board)?;
                let host = Host::connect(uart::Uart::new(chip, Baud::default())?, core);
                Box::new(host.map_err(|error| self.explain(error, target))?)
            }
            Engine::Board => {
                let port = Serial::open(target.port.as_deref(), target.patience.unwrap_or(PATIENCE))?;
                Box::new(Host::connect(port, core)?)
            }
            _ => Box::new(core.design().model()),
        })
    }
}

impl Runner for Model<'_> {
    fn submit(&mut self, request: &Packet, results: &mut VecDeque<Packet>) -> Result<()> {
        results.push_back(self(request));
        Ok(())
    }

    fn finish(&mut self, _: &mut VecDeque<Packet>) -> Result<()> {
        Ok(())
    }
}

impl<L: Line> Runner for Host<'_, L> {
    fn submit(&mut self, request: &Packet, results: &mut VecDeque<Packet>) -> Result<()> {
        Host::submit(self, request, results)
    }

    fn finish(&mut self, results: &mut VecDeque<Packet>) -> Result<()> {
        Host::finish(self, results)
    }
}

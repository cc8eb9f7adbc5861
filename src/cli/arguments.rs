//! The commands. Each has its flags in its own file.

use super::build::Build;
use super::commands::{List, Verify};
use super::datasheet::Datasheet;
use super::export::Export;
use super::flash::Flash;
use super::run::Run;
use super::speed::Speed;
use super::sweep::Sweep;
use super::synth::Synth;
use clap::{Parser, Subcommand};

/// FPGA cores for HARQ acknowledgement feedback: verify them, export them and build them for an iCE40
#[derive(Parser)]
#[command(
    name = "harq-hdl",
    version,
    after_help = "Exit status: 0 done, 1 a check or tool failed, 2 bad usage or input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the cores, or describe one
    List(List),
    /// Run a core on CSV rows
    Run(Run),
    /// Turn the rows that a transmitter printed into those that its receiver reads, through noise and fading
    Channel(super::channel::Arguments),
    /// Turn the rows that a PUCCH transmitter printed into a SigMF recording
    Modulate(super::modulate::Arguments),
    /// Find and decode the LTE PUCCH transmissions in a recording
    Decode(super::decode::Arguments),
    /// Check hardware against its golden model, with stalls and resets
    Verify(Verify),
    /// Write cores as Verilog, each with a test bench and a FuseSoC file
    Export(Export),
    /// Place and route a core, and report its size and clock rate
    Synth(Synth),
    /// Verify and export a core, build its bitstream, run the bitstream and report
    Build(Build),
    /// Build a core's bitstream, check it and program the board
    Flash(Flash),
    /// Measure error-rate and throughput curves; with no subject, list the subjects
    Sweep(Sweep),
    /// Hold the PUCCH receivers against each requirement of TS 36.104 and TS 38.104 that they support
    Conform(super::conform::Conform),
    /// Write cores' datasheets in Markdown
    Datasheet(Datasheet),
    /// Time the software (32,O) detectors on this machine, beside the hardware
    Speed(Speed),
}

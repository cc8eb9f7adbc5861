//! Commands and flags. Those that are released keep their names and meanings.

use super::build::Build;
use super::datasheet::Datasheet;
use super::export::Export;
use super::flash::Flash;
use super::output::note;
use super::synth::Synth;
use crate::board::pins::Board;
use crate::catalog::{self, Core};
use crate::engine::{Engine, Target};
use crate::error::{Error, Result};
use crate::link::channel::Fading;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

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
    /// Write cores' datasheets in Markdown
    Datasheet(Datasheet),
    /// Time the software (32,O) detectors on this machine, beside the hardware
    Speed(Speed),
}

#[derive(Args)]
pub struct List {
    /// Show this core's parameters, columns, fields and timing
    pub core: Option<String>,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Run {
    /// A name from `harq-hdl list`, or a .toml file
    pub core: String,
    /// CSV with a header, a bare matrix or a .npy array; `-` or none is standard input
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub engine: EngineChoice,
    /// Print `clocks=N`, from first request to last result, on standard error
    #[arg(long)]
    pub stats: bool,
    /// Take real soft values: multiply each by this, round and saturate; `auto` chooses the factor
    #[arg(long, value_name = "FACTOR")]
    pub scale: Option<super::run::Factor>,
    /// The file's positive soft values mean bit 1, not bit 0
    #[arg(long)]
    pub flip_sign: bool,
    /// Print the input's columns too, or only those named; one that the core also prints becomes in_<name>
    #[arg(long, value_name = "NAMES", num_args = 0.., require_equals = true, value_delimiter = ',')]
    pub keep: Option<Vec<String>>,
    #[command(flatten)]
    pub rows: super::rows::Rows,
}

#[derive(Args)]
pub struct Verify {
    /// The cores to check [default: all]
    pub cores: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub engine: EngineChoice,
    /// Keep a waveform of the ports: in PATH if it ends in .vcd, or else in PATH/<core>.vcd [default: build]
    #[arg(long, value_name = "PATH", num_args = 0..=1)]
    pub vcd: Option<Option<PathBuf>>,
}

#[derive(Args)]
pub struct Speed {
    /// Take the hardware at its routed clock rate, the median of this many seeds, instead of 100 MHz
    #[arg(long, value_name = "N", value_parser = seeds())]
    pub seeds: Option<u64>,
    /// Also route the widest bank on the ECP5, with one seed
    #[arg(long)]
    pub ecp5: bool,
}

pub fn seeds() -> clap::builder::RangedU64ValueParser {
    (1..=100).into()
}

#[derive(Args)]
pub struct Sweep {
    /// A detector, or a study
    pub subject: Option<String>,
    /// The points, as FIRST:LAST:STEP or a list with commas
    #[arg(long, visible_alias = "snr", value_name = "POINTS", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// Set an option of the subject; each value of a list gives a curve
    #[arg(long, value_name = "NAME=VALUES")]
    pub with: Vec<String>,
    /// awgn, rayleigh, or epa, eva or etu with the Doppler shift in Hz; each of a list gives a curve
    #[arg(long, value_delimiter = ',', default_value = "awgn")]
    pub channel: Vec<Fading>,
    /// What decides; each of a list gives a curve
    #[arg(long, value_enum, value_delimiter = ',', default_value = "model")]
    pub engine: Vec<SweepEngine>,
    #[command(flatten)]
    pub settings: Settings,
    /// The rates to plot; the first decides when a point is finished [default: the subject's main one]
    #[arg(long, value_delimiter = ',')]
    pub measure: Vec<String>,
    /// Finish a point when half its 95 % interval is this share of the rate
    #[arg(long, value_name = "SHARE", default_value = "0.1", value_parser = share)]
    pub precision: f64,
    /// Finish a point after this many trials in any case
    #[arg(long, value_name = "N", default_value_t = 200_000, value_parser = clap::value_parser!(u64).range(1..))]
    pub max_trials: u64,
    /// The same seed gives the same counts, whatever the threads
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// [default: all the machine's cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print the plotted rates at every point, in place of the SNR at which each is 1 %
    #[arg(long)]
    pub table: bool,
    /// Write PATH.csv and PATH.svg [default: build/<subject>]
    #[arg(long, value_name = "PATH")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub target: TargetChoice,
}

fn share(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a number from 0 to 1")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SweepEngine {
    /// The floating-point receiver
    #[value(alias = "float")]
    Reference,
    /// The fixed-point model
    Model,
    /// The rust-hdl simulator
    Rtl,
    /// The exported Verilog in Icarus Verilog
    Icarus,
    /// The exported Verilog in Verilator
    Verilator,
    /// The board's .bin in simulation
    Bitstream,
    /// A real board
    Board,
}

impl SweepEngine {
    /// `None` for the reference, which is no core.
    pub fn engine(self) -> Option<Engine> {
        Engine::from_str(&self.to_string(), false).ok()
    }
}

impl fmt::Display for SweepEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Args)]
pub struct Settings {
    /// Set a build parameter; `harq-hdl list CORE` shows them
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
}

impl Settings {
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }

    fn texts(&self) -> Vec<&str> {
        self.set.iter().map(String::as_str).collect()
    }

    pub fn core(&self, name: &str) -> Result<Core> {
        Core::new(name, &self.texts())
    }

    /// No names is the whole catalog. A core from a file is announced, with its minimum distance.
    pub fn cores(&self, names: &[impl AsRef<str>]) -> Result<Vec<Core>> {
        let cores = match names {
            [] => catalog::cores(&Core::names().collect::<Vec<_>>(), &self.texts()),
            _ => catalog::cores(names, &self.texts()),
        }?;
        cores
            .iter()
            .filter(|core| core.is_from_file())
            .for_each(|core| note(format!("{}: {}", core.name(), core.summary())));
        Ok(cores)
    }
}

#[derive(Args)]
pub struct EngineChoice {
    /// What runs the core
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    #[command(flatten)]
    target: TargetChoice,
}

impl EngineChoice {
    pub fn target(&self) -> Result<Target> {
        self.target.target([self.engine].into_iter())
    }
}

#[derive(Args)]
pub struct TargetChoice {
    /// For `bitstream`: the board's revision
    #[arg(long, value_enum, default_value_t)]
    board: Board,
    /// For `bitstream`: simulate this file instead of building one
    #[arg(long, value_name = "FILE")]
    bin: Option<PathBuf>,
    /// For `board`: the serial port [default: the one Alchitry Cu plugged in]
    #[arg(long)]
    port: Option<PathBuf>,
    /// For `board`: how long to wait for a reply before asking again [default: 500]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u64).range(1..=600_000))]
    timeout: Option<u64>,
}

impl TargetChoice {
    pub fn target(&self, engines: impl Iterator<Item = Engine> + Clone) -> Result<Target> {
        for (flag, value, engine) in [("--bin", &self.bin, Engine::Bitstream), ("--port", &self.port, Engine::Board)] {
            if value.is_some() && engines.clone().all(|chosen| chosen != engine) {
                return Err(Error::usage(format!("{flag} needs `--engine {engine}`")));
            }
        }
        if let Some(bin) = self.bin.as_ref().filter(|bin| !bin.is_file()) {
            return Err(Error::usage(format!("--bin: there is no file {}", bin.display())));
        }
        Ok(Target {
            board: self.board,
            bin: self.bin.clone(),
            port: self.port.clone(),
            patience: self.timeout.map(Duration::from_millis),
        })
    }
}

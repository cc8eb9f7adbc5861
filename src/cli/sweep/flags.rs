//! The flags of `sweep`.

use crate::cli::options::{Settings, TargetChoice};
use crate::engine::Engine;
use crate::link::channel::Fading;
use clap::{Args, ValueEnum};
use std::fmt;
use std::path::PathBuf;

#[derive(Args)]
pub struct Sweep {
    /// A detector, or a study
    pub subject: Option<String>,
    /// The points, as FIRST:LAST:STEP or a list with commas
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// Set an option of the subject; each value of a list gives a curve, as in k=4,8,antennas=2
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

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a number from 0 to 1")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SweepEngine {
    /// The floating-point receiver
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

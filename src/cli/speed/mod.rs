//! `speed`: the time for a (32,O) decode and for the wide receivers' loads, in software here and in hardware.

mod loads;

use super::options::seeds;
use super::output::{grouped, note, say};
use crate::catalog::{Core, detector, seeded};
use crate::error::{Error, Result};
use crate::flow::bitstream::CLOCK_MHZ;
use crate::flow::chip::Chip;
use crate::flow::synth;
use crate::link::channel::{Channel, Fading, amplitudes};
use crate::link::quantiser::Quantiser;
use crate::model::correlator::detect;
use crate::model::encoder::encode;
use crate::model::fast::{FastDetector, Vectors};
use crate::spec::reed_muller::rm32;
use clap::Args;
use loads::Load;
use rand::Rng as _;
use std::hint::black_box;
use std::time::{Duration, Instant};

const LENGTHS: [usize; 4] = [4, 6, 8, 11];
const BUILDS: [&[&str]; 3] = [&["bank=4"], &["bank=32"], &["bank=64", "soft_bits=5"]];
const FRAMES: usize = 64;
/// Long enough that a shared machine has a quiet moment.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Args)]
pub struct Speed {
    /// Take the hardware at its routed clock rate, the median of this many seeds, instead of 100 MHz
    #[arg(long, value_name = "N", value_parser = seeds())]
    seeds: Option<u64>,
    /// Also route the widest bank on the ECP5, with one seed
    #[arg(long)]
    ecp5: bool,
}

/// The nanoseconds per frame of the fastest batch.
fn time<F, T>(frames: &[F], decode: impl Fn(&F) -> T) -> f64 {
    let batch = || {
        let start = Instant::now();
        frames.iter().for_each(|frame| drop(black_box(decode(black_box(frame)))));
        start.elapsed()
    };
    let (start, mut best) = (Instant::now(), batch());
    while start.elapsed() < PATIENCE {
        best = best.min(batch());
    }
    best.as_secs_f64() * 1e9 / frames.len() as f64
}

fn row(label: &str, nanoseconds: impl IntoIterator<Item = f64>) -> Result<()> {
    say(format!(
        "{label:<58}{}",
        nanoseconds.into_iter().map(|ns| format!("{:>9}", grouped(ns.round() as u64))).collect::<String>()
    ))
}

/// Each way to decode `k` bits that this processor has, with its nanoseconds.
fn software(k: usize) -> Result<Vec<(String, f64)>> {
    let (code, mut rng, channel) = (rm32(), seeded(1), Channel { fading: Fading::Awgn, snr_db: -2.0 });
    let frame = |_| {
        let sent = amplitudes(encode(&code, k, rng.random()), code.n());
        Quantiser::new(6).quantise(&channel.soft_values(&sent, 1, &mut rng)).0
    };
    let wide: Vec<Vec<i64>> = (0..FRAMES).map(frame).collect();
    let narrow: Vec<Vec<i16>> = wide.iter().map(|soft| soft.iter().map(|&value| value as i16).collect()).collect();
    let fast = FastDetector::new(&code, k);
    let brute = |soft: &Vec<i64>| detect(&code, k, soft, -1).and_then(|decision| decision.message);
    let mut times = vec![("brute force".to_owned(), time(&wide, brute))];
    for (vectors, name) in Vectors::available() {
        if wide.iter().zip(&narrow).any(|(wide, narrow)| brute(wide) != Some(fast.detect_with(vectors, narrow).0)) {
            return Err(Error::failed(format!("the software detectors disagree at k = {k} with {name}")));
        }
        times.push((format!("Hadamard transform, {name}"), time(&narrow, |soft| fast.detect_with(vectors, soft))));
    }
    Ok(times)
}

pub fn speed(arguments: &Speed) -> Result<()> {
    if std::env::current_exe().is_ok_and(|program| program.parent().is_some_and(|folder| folder.ends_with("debug"))) {
        note("This is a debug build; a release build times the software fairly.");
    }
    say(format!("{:<58}{}", "ns per decode", LENGTHS.map(|k| format!("{:>9}", format!("k = {k}"))).concat()))?;
    let times = LENGTHS.into_iter().map(software).collect::<Result<Vec<_>>>()?;
    for (i, (label, _)) in times[0].iter().enumerate() {
        row(&format!("software, {label}"), times.iter().map(|times| times[i].1))?;
    }

    for settings in BUILDS {
        hardware(Chip::Hx8k, settings, arguments.seeds)?;
    }
    if arguments.ecp5 {
        hardware(Chip::Ecp5, &["bank=256"], Some(1))?;
    }
    receivers()
}

fn receivers() -> Result<()> {
    say(format!("\n{:<50}{:>9}{:>9}{:>13}{:>13}", "Wide builds, sustained", "Clocks", "MHz", "us", "Model, us"))?;
    let codes =
        [1, 8].into_iter().flat_map(|list| [(22, 64), (40, 128), (100, 512)].map(|(a, e)| Load::polar(list, a, e)));
    let blocks = [Load::lte_block(), Load::nr_block(), Load::slot(273)];
    for load in blocks.into_iter().chain(Load::long_formats()?.map(Ok)).chain(codes) {
        let load = load?;
        let (clocks, Load { label, core, requests, mhz }) = (load.sustained()?, &load);
        let software = time(&[requests], |requests| requests.iter().map(core.design().model()).count()) / 1e3;
        say(format!("{label:<50}{:>9}{mhz:>9}{:>13.2}{software:>13.1}", grouped(clocks), clocks as f64 / mhz))?;
    }
    Ok(())
}

/// Without seeds, at the board's clock rate.
fn hardware(chip: Chip, settings: &[&str], seeds: Option<u64>) -> Result<()> {
    // The software has no DTX stage either.
    let core = Core::new("rm32_detector", &[settings, &["false_alarm=off"]].concat())?;
    let (name, cells) = if chip == Chip::Hx8k { ("HX8K", "cells") } else { ("ECP5", "LUTs") };
    let (mhz, size) = match seeds {
        Some(seeds) => synth::measure(&core, chip, seeds, CLOCK_MHZ)
            .map(|f| (f.median_mhz(), format!(", {} {cells}", grouped(f.size.logic_cells))))?,
        None => (CLOCK_MHZ, String::new()),
    };
    let nanoseconds = |k: usize| {
        let request = core.pack(&detector::Request { k, threshold: 0, soft: vec![0; 32] })?;
        Ok(core.design().timing(&request).interval as f64 * 1e3 / mhz)
    };
    let label = format!("{name}, {}{size}, {mhz:.1} MHz", settings.join(" "));
    row(&label, LENGTHS.map(nanoseconds).into_iter().collect::<Result<Vec<_>>>()?)
}

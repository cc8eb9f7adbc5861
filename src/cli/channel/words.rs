//! Signals that reach a receiver which knows the channel, with its antennas combined at maximum ratio.

use super::pass::{Pass, Received, noise_cell};
use crate::catalog::lte::pusch;
use crate::catalog::{BadCell, list_cell};
use crate::cli::adapters::Piped;
use crate::link::air::{positions, unclipped};
use crate::link::channel::SUBCARRIERS;
use crate::link::qam::{Qam, quantised};
use crate::link::quantiser::Quantiser;
use crate::model::schemes::selection::constellation;
use crate::spec::dtx::NOISE_FRACTION_BITS;
use crate::spec::lte::pusch::{BLOCKS, data_columns};
use crate::spec::schemes::cpanch::{CHIPS, PAIRS, SAMPLE_BITS};
use crate::spec::schemes::multi_ack;
use crate::spec::schemes::selection::{Choice, RESOURCES};
use crate::spec::{signed_range, word_of};

/// The noise in a chip, in steps, unless the frame would clip.
const CHIP_NOISE: f64 = 16.0;

/// Bits to `soft`.
pub fn code_bits(pass: &mut Pass, row: &Piped<'_>, column: &'static str) -> Received {
    let cells = row.row();
    let stated = if row.gives("length") { "length" } else { "e" };
    let bits = if row.text(column).is_empty() { Vec::new() } else { cells.bits_of_length(column, stated)? };
    let mut amplitudes: Vec<f64> = bits.into_iter().map(|bit| if bit { -1.0 } else { 1.0 }).collect();
    if amplitudes.is_empty() && row.text("transmit") == "1" {
        return Err(BadCell::new(column, "it is empty, but transmit is 1"));
    }
    let silent = amplitudes.is_empty() || row.is_silent();
    if amplitudes.is_empty() {
        let length = row.gives(stated).then(|| cells.number(stated, 1..=u16::MAX.into())).transpose()?;
        amplitudes.resize(length.or(pass.length).unwrap_or(multi_ack::N), 0.0);
    }
    pass.length = Some(amplitudes.len());

    // Each slot's second reference symbol has the energy of two code bits.
    let around = if row.has("reference") { 2 } else { 0 };
    let reference = vec![cells.or("reference", 1.0, |column| cells.real(column, -1.0..=1.0))?; around];
    let mut amplitudes = [&reference[..], &amplitudes, &reference].concat();
    if silent {
        amplitudes.fill(0.0);
    }
    let received = pass.air.channel.soft_values(&amplitudes, pass.air.antennas, &mut pass.rng);
    let (mut soft, noise) = Quantiser::for_length(amplitudes.len() - 2 * around, pass.soft_bits).quantise(&received);
    let reference = soft.split_off(soft.len() - around).into_iter().chain(soft.drain(..around)).sum::<i64>();
    let range = signed_range(pass.soft_bits);
    let reference = reference.clamp(*range.start(), *range.end()).to_string();
    let noise = noise_cell(noise as f64 / f64::from(1 << NOISE_FRACTION_BITS));
    Ok(vec![("soft", list_cell(soft)), ("reference", reference), noise])
}

/// A PUSCH's bits to `soft`, by way of QAM. Its `transmit` is the PUCCH's, and does not silence it.
pub fn pusch(pass: &mut Pass, row: &Piped<'_>) -> Received {
    let (cells, bits) = (row.row(), row.row().bits("codeword")?);
    let (qm, rows) = (pusch::qm(&cells)?, SUBCARRIERS * cells.number("n_prb", BLOCKS)?);
    let extended = cells.extended_cp()?;
    let wanted = qm * rows * data_columns(extended, cells.flag_or("shortened", false)?);
    cells.check_length("codeword", &bits, wanted)?;
    let symbols: Vec<u64> = bits.chunks(qm).map(|symbol| word_of(symbol.iter().copied())).collect();
    let soft = Qam { qm, rows, extended }.soft_values(&symbols, &pass.air.channel, pass.air.antennas, &mut pass.rng);
    Ok(vec![("soft", list_cell(quantised(&soft, pass.soft_bits, 1.0)))])
}

/// A resource and its bits to the symbol at each position.
pub fn position(pass: &mut Pass, row: &Piped<'_>) -> Received {
    let cells = row.row();
    let bit = |column| cells.number(column, 0..=1).map(|bit| bit == 1);
    let amplitudes = if row.gives("resource") && !row.is_silent() {
        let (resource, b1) = (cells.number("resource", 0..=RESOURCES - 1)?, row.gives("b1").then(|| bit("b1")));
        constellation(Choice { resource, b0: bit("b0")?, b1: b1.transpose()? })
    } else {
        Default::default()
    };
    let received = pass.air.channel.in_sigmas(&amplitudes, pass.air.antennas, &mut pass.rng);
    let sampled = positions(&received, pass.soft_bits);
    let (i, q) = sampled.values.split_at(RESOURCES);
    Ok(vec![("i", list_cell(i)), ("q", list_cell(q)), noise_cell(sampled.noise)])
}

/// A frame of the F-CPANCH, against the SNR of a code bit at gain 1.
pub fn chips(pass: &mut Pass, row: &Piped<'_>) -> Received {
    let [i, q] = ["i", "q"].map(|column| row.row().frame(column, SAMPLE_BITS, PAIRS));
    let amplitudes: Vec<f64> = i?.into_iter().chain(q?).map(|chip| chip as f64 / (CHIPS as f64).sqrt()).collect();
    let received = pass.air.channel.in_sigmas(&amplitudes, pass.air.antennas, &mut pass.rng);
    let sampled = unclipped(&received, 1.0, CHIP_NOISE, SAMPLE_BITS);
    // The receiver takes this row's noise for the copy in the row before, too.
    let noise = std::mem::replace(&mut pass.noise, sampled.noise).max(sampled.noise);
    let (i, q) = sampled.values.split_at(PAIRS);
    Ok(vec![("i", list_cell(i)), ("q", list_cell(q)), noise_cell(noise)])
}

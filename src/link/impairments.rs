//! What a real cell does to a block of resource elements, as options that every sweep of a signal receiver shares.

use super::channel::{Channel, Grid, gaussian, linear};
use crate::catalog::{BadCell, Rng, Row, received};
use crate::model::random::sample;
use crate::spec::lte::pucch::{SAMPLE_BITS, UNIT};
use crate::spec::signal::Iq;
use num_complex::Complex64;
use rand::Rng as _;
use std::f64::consts::TAU;
use std::iter::successors;
use std::ops::RangeInclusive;

/// A subject's own options, followed by those that [`Impairments::read`] reads.
macro_rules! with_impairments {
    ($($own:expr),* $(,)?) => {
        &[
            $($own,)*
            ("antennas", "1", "Receive antennas: 1, 2, or 4 in a build for them"),
            ("noise_rms", "128", "The noise's level at the receiver's input; a high one makes samples clip"),
            ("late_us", "0", "The delay of all terminals"),
            ("offset_hz", "0", "The frequency error of the wanted terminal"),
            ("others_db", "0", "The power of each other terminal over the wanted one's"),
            ("others_late_us", "0", "The further delay of the other terminals"),
            ("others_offset_hz", "0", "Their frequency error"),
            ("burst_db", "0", "How much louder the noise is in one symbol"),
            ("burst_symbol", "any", "That symbol, counted from 0"),
            ("slot_db", "0", "How much louder the noise is in one slot or hop"),
            ("tone_db", "off", "A tone in one slot or hop: its energy over that of the noise there"),
            ("antenna2_db", "0", "How much louder the second antenna's noise is; off is all zeros, copy the first's"),
            ("rnti", "own", "Coded formats: other asks with a wrong one, and any detection is dtx_to_ack"),
            ("sent_bits", "same", "Coded formats: the same for a message that has so many bits, whatever is expected"),
            ("cell_db", "off", "A terminal of a neighbouring cell in the block: its power over the noise"),
        ]
    };
}
pub(crate) use with_impairments;

/// A number below `count`, unless the option says `any`.
pub fn chosen(options: &Row<'_>, name: &'static str, count: usize) -> Result<Option<usize>, BadCell> {
    (options.text(name) != "any").then(|| options.number(name, 0..=count - 1)).transpose()
}

/// Who sends a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sender {
    Wanted,
    /// Another terminal of the cell.
    Other,
    /// The same, so many dB stronger.
    Stronger(i8),
    /// A terminal of a neighbouring cell.
    Neighbour,
}

/// Gains are of amplitude, and 0 stands for off.
#[derive(Clone, Copy, Debug)]
pub struct Impairments {
    pub antennas: usize,
    noise_rms: f64,
    late_us: f64,
    offset_hz: f64,
    others: f64,
    others_late_us: f64,
    others_offset_hz: f64,
    burst: f64,
    burst_symbol: Option<usize>,
    slot: f64,
    tone: f64,
    second_antenna: f64,
    copied: bool,
    other_rnti: bool,
    sent_bits: Option<usize>,
    neighbour: f64,
}

impl Impairments {
    /// For a signal of so many symbols.
    pub fn read(options: &Row<'_>, symbols: usize, most_antennas: usize) -> Result<Self, BadCell> {
        let gain = |name| options.real(name, -60.0..=60.0).map(|db| linear(db / 2.0));
        let gain_or_off = |name| if options.text(name) == "off" { Ok(0.0) } else { gain(name) };
        let (delay, offset) = (|name| options.real(name, -20.0..=20.0), |name| options.real(name, -7500.0..=7500.0));
        let copied = options.text("antenna2_db") == "copy";
        let antennas = options.choice("antennas", &[("1", 1), ("2", 2), ("4", 4)])?;
        Ok(Self {
            antennas: received::require_antennas("antennas", antennas, most_antennas)?,
            noise_rms: options.number("noise_rms", 1..=2047)? as f64,
            late_us: delay("late_us")?,
            offset_hz: offset("offset_hz")?,
            others: gain("others_db")?,
            others_late_us: delay("others_late_us")?,
            others_offset_hz: offset("others_offset_hz")?,
            burst: gain("burst_db")?,
            burst_symbol: chosen(options, "burst_symbol", symbols)?,
            slot: gain("slot_db")?,
            tone: gain_or_off("tone_db")?,
            second_antenna: if copied { 1.0 } else { gain_or_off("antenna2_db")? },
            copied,
            other_rnti: options.choice("rnti", &[("own", false), ("other", true)])?,
            sent_bits: None,
            neighbour: gain_or_off("cell_db")?,
        })
    }

    /// With `sent_bits`, for a format that has these lengths.
    pub fn with_lengths(self, options: &Row<'_>, lengths: RangeInclusive<usize>) -> Result<Self, BadCell> {
        let sent_bits = (options.text("sent_bits") != "same").then(|| options.number("sent_bits", lengths));
        Ok(Self { sent_bits: sent_bits.transpose()?, ..self })
    }

    pub fn is_foreign(&self) -> bool {
        self.other_rnti || self.sent_bits.is_some()
    }

    /// The length of a message that is expected to have so many bits.
    pub fn sent_bits(&self, expected: usize) -> usize {
        self.sent_bits.unwrap_or(expected)
    }

    /// The RNTI of the query for a terminal.
    pub fn asked_rnti(&self, own: usize, rng: &mut Rng) -> usize {
        if self.other_rnti { own ^ usize::from(rng.random_range(1..=u16::MAX)) } else { own }
    }

    /// The link is to add a [`Sender::Neighbour`].
    pub fn has_neighbour(&self) -> bool {
        self.neighbour > 0.0
    }

    /// The rms of the steady noise in one real value, which is what `noise=given` is told.
    pub fn noise(&self) -> f64 {
        self.noise_rms * 0.5_f64.sqrt()
    }

    /// An empty block.
    pub fn scene(&self, channel: &Channel, grid: Grid) -> Scene<'_> {
        let sums = vec![vec![Complex64::ZERO; grid.elements()]; self.antennas];
        Scene { impairments: self, channel: *channel, grid, sums }
    }
}

/// What each antenna has received so far, in units of the wanted terminal's amplitude.
pub struct Scene<'a> {
    impairments: &'a Impairments,
    channel: Channel,
    grid: Grid,
    sums: Vec<Vec<Complex64>>,
}

impl Scene<'_> {
    /// Adds what a transmitter core gave, through fading of its own and a random phase for each hop and antenna.
    pub fn add(&mut self, sent: &[Iq], sender: Sender, rng: &mut Rng) {
        let (all, grid) = (self.impairments, self.grid);
        let (gain, late_us, offset_hz) = match sender {
            Sender::Wanted => (1.0, all.late_us, all.offset_hz),
            Sender::Other => (all.others, all.late_us + all.others_late_us, all.others_offset_hz),
            Sender::Stronger(db) => (linear(f64::from(db) / 2.0), all.late_us, 0.0),
            Sender::Neighbour => (all.neighbour * self.channel.noise_rms(), 0.0, 0.0),
        };
        let tilts = ramp(-late_us * 1e-6 * grid.spacing_hz, grid.subcarriers);
        let drifts = ramp(offset_hz * grid.symbol_seconds, grid.symbols);
        for sums in &mut self.sums {
            let fading = self.channel.fading.gains(&grid, rng);
            let hops = [0; 2].map(|_| Complex64::from_polar(gain / UNIT, rng.random_range(0.0..TAU)));
            for (symbol, drift) in drifts.iter().enumerate() {
                let common = drift * hops[usize::from(symbol >= grid.hop_after)];
                for (n, tilt) in (symbol * grid.subcarriers..).zip(&tilts) {
                    sums[n] += Complex64::new(sent[n][0] as f64, sent[n][1] as f64) * fading[n] * tilt * common;
                }
            }
        }
    }

    /// Each antenna's samples: with noise and tone, rounded, and clipped at full scale.
    pub fn received(self, rng: &mut Rng) -> Vec<Vec<Iq>> {
        let (all, grid) = (self.impairments, self.grid);
        let burst_symbol = all.burst_symbol.unwrap_or_else(|| rng.random_range(0..grid.symbols));
        let second_hop = grid.hop_after < grid.symbols && rng.random();
        let hit = |symbol: usize| (symbol >= grid.hop_after) == second_hop;
        // A tone's energy lies on one subcarrier, and its phase moves steadily from symbol to symbol.
        let (tone_at, tone_drifts) = (rng.random_range(0..grid.subcarriers), ramp(rng.random(), grid.symbols));
        let scale = all.noise_rms / self.channel.noise_rms();
        let antenna = |(sums, loudness): (Vec<Complex64>, f64)| {
            let tone = Complex64::from_polar(all.tone * (grid.subcarriers as f64).sqrt(), rng.random_range(0.0..TAU));
            let mut samples = Vec::with_capacity(sums.len());
            for (symbol, sums) in sums.chunks(grid.subcarriers).enumerate() {
                let burst = if symbol == burst_symbol { all.burst } else { 1.0 };
                let noise = loudness * burst * if hit(symbol) { all.slot } else { 1.0 };
                for (k, sum) in sums.iter().enumerate() {
                    let spur = if k == tone_at && hit(symbol) { tone * tone_drifts[symbol] } else { Complex64::ZERO };
                    let value = sum * scale + (gaussian(rng) * noise + spur) * all.noise_rms;
                    let alive = |part| if loudness > 0.0 { sample(part, SAMPLE_BITS) } else { 0 };
                    samples.push([value.re, value.im].map(alive));
                }
            }
            samples
        };
        let mut antennas: Vec<_> =
            self.sums.into_iter().zip([1.0, all.second_antenna, 1.0, 1.0]).map(antenna).collect();
        if let ([first, second, ..], true) = (&mut antennas[..], all.copied) {
            second.clone_from(first);
        }
        antennas
    }
}

/// `count` points of the unit circle, each so many turns on from the last.
fn ramp(turns: f64, count: usize) -> Vec<Complex64> {
    let step = Complex64::cis(TAU * turns);
    successors(Some(Complex64::ONE), |point| Some(point * step)).take(count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::channel::Fading;
    use crate::model::random::seeded;

    /// 200 blocks with these options, and a steady signal at 20 dB if there is a sender.
    fn blocks(changes: &[(&'static str, &'static str)], sender: Option<Sender>) -> Vec<Vec<Vec<Iq>>> {
        let options: &[(&str, &str, &str)] = with_impairments![];
        let value = |name, default| changes.iter().find(|change| change.0 == name).map_or(default, |change| change.1);
        let row = Row::new(options.iter().map(|&(name, default, _)| (name, value(name, default))).collect());
        let (impairments, mut rng) = (Impairments::read(&row, 14, 2).unwrap(), seeded(1));
        let block = |_| {
            let mut scene = impairments.scene(&Channel { fading: Fading::Awgn, snr_db: 20.0 }, Grid::lte(7));
            sender.iter().for_each(|&sender| scene.add(&[[1024, 0]; 168], sender, &mut rng));
            scene.received(&mut rng)
        };
        (0..200).map(block).collect()
    }

    #[test]
    fn each_impairment_adds_the_energy_that_it_states() {
        for (changes, sender, expected) in [
            (vec![], None, 1.0),
            (vec![("burst_db", "10")], None, 23.0 / 14.0),
            (vec![("slot_db", "10")], None, 5.5),
            (vec![("tone_db", "10")], None, 6.0),
            (vec![("antennas", "2"), ("antenna2_db", "10")], None, 10.0),
            (vec![("antennas", "2"), ("antenna2_db", "off")], Some(Sender::Wanted), 0.0),
            (vec![("others_db", "-10")], Some(Sender::Other), 11.0),
            (vec![("cell_db", "3")], Some(Sender::Neighbour), 3.0),
        ] {
            let last = blocks(&changes, sender).into_iter().flat_map(|mut antennas| antennas.pop().unwrap());
            let power = last.map(|[i, q]| (i * i + q * q) as f64).sum::<f64>() / (200.0 * 168.0 * 128.0 * 128.0);
            assert!((power - expected).abs() <= 0.03 * expected, "{changes:?}: {power}");
        }
    }

    #[test]
    fn a_delay_turns_the_subcarriers_back_and_an_offset_the_symbols_on() {
        let blocks =
            blocks(&[("late_us", "1"), ("others_late_us", "2"), ("others_offset_hz", "700")], Some(Sender::Other));
        let turns = |to: usize| {
            let at = |block: &[Vec<Iq>], n: usize| Complex64::new(block[0][n][0] as f64, block[0][n][1] as f64);
            blocks.iter().map(|block| at(block, to) * at(block, 0).conj()).sum::<Complex64>().arg() / TAU
        };
        assert!((turns(1) + 0.045).abs() < 0.004 && (turns(12) - 0.05).abs() < 0.004, "{} {}", turns(1), turns(12));
    }
}

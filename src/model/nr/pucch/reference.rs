//! The textbook receiver, to hold the real one against: a matched filter in floating point that is told the noise.
//!
//! It takes the channel as flat and steady in a hop, and knows nothing of delays or of other terminals.

use super::waveform::Transmission;
use crate::spec::nr::pucch::{Allocation, Resource, SUBCARRIERS, UNIT, message_bits};
use crate::spec::signal::{Iq, threshold};
use num_complex::Complex64;

const FALSE_ACK: f64 = 0.01;

/// The bits and the scheduling request; `None` is DTX. `noise` is the rms in one real value.
pub fn receive(
    allocation: Allocation,
    antennas: &[Vec<Iq>],
    resource: Resource,
    sr_occasion: bool,
    noise: f64,
) -> Option<(u64, bool)> {
    let complex = |&[i, q]: &Iq| Complex64::new(i as f64, q as f64);
    let (hops, width) = (1 + usize::from(allocation.hopping), SUBCARRIERS * allocation.width());
    let score = |message: u64| {
        let (bits, sr) = (message % (1 << resource.n_bits), resource.n_bits == 0 || message >> resource.n_bits == 1);
        let sent = Transmission { allocation, resource, bits, sr }.elements()?;
        let energy = |(antenna, hop): (&Vec<Iq>, usize)| {
            let symbols = allocation.symbols_of(hop);
            let elements = width * symbols.start..width * symbols.end;
            let sum: Complex64 = elements.clone().map(|n| complex(&antenna[n]) * complex(&sent[n]).conj()).sum();
            sum.norm_sqr() / (elements.len() as f64 * 2.0 * (noise * UNIT).powi(2))
        };
        let branches = antennas.iter().flat_map(|antenna| (0..hops).map(move |hop| (antenna, hop)));
        Some((branches.map(energy).sum::<f64>(), (bits, sr)))
    };
    let messages = 1_u64 << message_bits(allocation.format, resource.n_bits, sr_occasion);
    let (metric, best) = (0..messages).filter_map(score).max_by(|a, b| a.0.total_cmp(&b.0))?;
    // Half of the messages have any one bit set.
    let limit = threshold(FALSE_ACK / messages.div_ceil(2) as f64, antennas.len() * hops, None);
    (metric > limit).then_some(best)
}

//! Samples at full scale.

use crate::spec::signal::Iq;
use crate::spec::signed_range;

/// How many have a part at an end of the range of so many bits.
pub fn at_full_scale<'a>(samples: impl IntoIterator<Item = &'a Iq>, bits: usize) -> usize {
    let (lowest, highest) = signed_range(bits).into_inner();
    samples.into_iter().filter(|sample| sample.contains(&lowest) || sample.contains(&highest)).count()
}

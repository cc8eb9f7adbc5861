//! Maximum-likelihood detection by trying every codeword.

use super::encoder::encode;
use crate::spec::code::Code;

/// The best hypothesis for a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    /// `None` is DTX.
    pub message: Option<u64>,
    pub metric: i64,
}

/// The sum of each soft value times its code bit's sign; bit 0 is +1.
pub fn metric(word: u64, soft: &[i64]) -> i64 {
    soft.iter().enumerate().map(|(i, &value)| if word >> i & 1 == 0 { value } else { -value }).sum()
}

/// The first of the hypotheses with the highest metric.
pub fn best<H>(scored: impl IntoIterator<Item = (H, i64)>) -> Option<(H, i64)> {
    scored.into_iter().reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// All the hypotheses with the highest metric, in their order.
pub fn tied<H>(scored: impl IntoIterator<Item = (H, i64)> + Clone) -> Vec<H> {
    let highest = scored.clone().into_iter().map(|(_, metric)| metric).max();
    scored.into_iter().filter(|&(_, metric)| Some(metric) == highest).map(|(hypothesis, _)| hypothesis).collect()
}

/// Ties go to the lowest message, read with its first bit least significant.
/// `None` if the code has no such `k` or the frame has the wrong length.
pub fn detect(code: &Code, k: usize, soft: &[i64], threshold: i64) -> Option<Decision> {
    if soft.len() != code.n() || k > code.max_k() {
        return None;
    }
    let scored = (0..1 << k).filter_map(|message| Some((message, metric(encode(code, k, message)?, soft))));
    let (message, metric) = best(scored)?;
    Some(Decision { message: (metric > threshold).then_some(message), metric })
}

/// [`detect`] over all the code's cosets, with the winner's number. Ties go to the lowest coset.
pub fn detect_in_cosets(code: &Code, k: usize, soft: &[i64], threshold: i64) -> Option<(usize, Decision)> {
    let decisions = (0..).map_while(|coset| Some((coset, detect(&code.coset(coset)?, k, soft, threshold)?)));
    best(decisions.map(|found| (found, found.1.metric))).map(|(found, _)| found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::reed_muller::rm32;

    #[test]
    fn silence_is_dtx() {
        assert_eq!(detect(&rm32(), 11, &[0; 32], 0), Some(Decision { message: None, metric: 0 }));
    }

    #[test]
    fn a_metric_at_the_threshold_is_dtx() {
        let message = |threshold| detect(&rm32(), 1, &[-32; 32], threshold).unwrap().message;
        assert_eq!([message(1023), message(1024)], [Some(1), None]);
    }

    #[test]
    fn a_tie_goes_to_the_lowest_message() {
        // Half of all words have a 1 first; message 1 is the lowest of them.
        let mut soft = [0; 32];
        soft[0] = -5;
        assert_eq!(detect(&rm32(), 11, &soft, 0), Some(Decision { message: Some(1), metric: 5 }));
    }
}

//! The polar code of TS 38.212: the encoder, and CRC-aided list decoding by the textbook, with min-sum arithmetic.

#[cfg(test)]
mod tests;

use crate::model::signal::log;
use crate::spec::nr::polar::{CHECK_PERIOD, Kind, MAX_LLR, Matching, STRONG_SHIFT, Sizes, dtx_limit, e_class};

/// What the division by the CRC's polynomial leaves, highest power first.
fn crc(sizes: Sizes, bits: &[bool]) -> Vec<bool> {
    let (polynomial, degree) = sizes.crc();
    let step = |rest: u64, &bit: &bool| rest << 1 ^ if bit != (rest >> (degree - 1) & 1 == 1) { polynomial } else { 0 };
    let rest = bits.iter().fold(0, step);
    (0..degree).rev().map(|power| rest >> power & 1 == 1).collect()
}

/// `None` if there is no such code.
pub fn encode(message: &[bool], e: usize) -> Option<Vec<bool>> {
    let sizes = Some(Sizes { n_bits: message.len(), e }).filter(|sizes| sizes.is_valid())?;
    let (mut bits, mut sums) = (message.iter().copied().chain(crc(sizes, message)), [false; CHECK_PERIOD]);
    let input = |(index, kind): (usize, Kind)| match kind {
        Kind::Frozen => false,
        Kind::Check => sums[index % CHECK_PERIOD],
        Kind::Information => bits.next().inspect(|bit| sums[index % CHECK_PERIOD] ^= bit) == Some(true),
    };
    let mut word: Vec<bool> = sizes.kinds().into_iter().enumerate().map(input).collect();
    for (half, index) in (0..sizes.stages()).flat_map(|stage| (0..sizes.n()).map(move |index| (1 << stage, index))) {
        word[index] ^= index & half == 0 && word[index + half];
    }
    Some(sizes.places().into_iter().map(|place| word[place]).collect())
}

#[derive(Clone, Default)]
struct Path {
    /// The sum of the LLRs that its bits go against.
    penalty: i64,
    bits: Vec<bool>,
    sums: [bool; CHECK_PERIOD],
}

/// A path through a node: its place in the list before, and the node's codeword.
type Branch = (usize, Vec<bool>);

/// Decodes the node whose first input is `first`, from the LLRs that each path has of it.
fn descend(paths: &mut Vec<Path>, llrs: &[Vec<i64>], first: usize, kinds: &[Kind], list: usize) -> Vec<Branch> {
    let (size, half) = (llrs[0].len(), llrs[0].len() / 2);
    if kinds[first..first + size].iter().all(|&kind| kind == Kind::Frozen) {
        paths.iter_mut().zip(llrs).for_each(|(path, llrs)| path.penalty -= llrs.iter().map(|&x| x.min(0)).sum::<i64>());
        return (0..paths.len()).map(|n| (n, vec![false; size])).collect();
    }
    if size == 1 {
        let (is_check, place) = (kinds[first] == Kind::Check, first % CHECK_PERIOD);
        let penalty = |(n, bit): (usize, bool)| paths[n].penalty + if bit { llrs[n][0] } else { -llrs[n][0] }.max(0);
        let both = (0..paths.len()).flat_map(|n| [(n, false), (n, true)]);
        let mut forks: Vec<_> = both.filter(|&(n, bit)| !is_check || bit == paths[n].sums[place]).collect();
        forks.sort_by_key(|&fork| penalty(fork));
        forks.truncate(list);
        let follow = |&(n, bit): &(usize, bool)| {
            let mut path = Path { penalty: penalty((n, bit)), ..paths[n].clone() };
            path.bits.extend((!is_check).then_some(bit));
            path.sums[place] ^= bit && !is_check;
            path
        };
        *paths = forks.iter().map(follow).collect();
        return forks.into_iter().map(|(n, bit)| (n, vec![bit])).collect();
    }
    let f =
        |x: &Vec<i64>| (0..half).map(|j| (x[j] * x[j + half]).signum() * x[j].abs().min(x[j + half].abs())).collect();
    let left = descend(paths, &Vec::from_iter(llrs.iter().map(f)), first, kinds, list);
    let g = |(n, word): &Branch| {
        let sum = |j: usize| llrs[*n][j + half] + if word[j] { -llrs[*n][j] } else { llrs[*n][j] };
        (0..half).map(|j| sum(j).clamp(-MAX_LLR, MAX_LLR)).collect()
    };
    let right = descend(paths, &Vec::from_iter(left.iter().map(g)), first + half, kinds, list);
    let join =
        |(n, word): Branch| (left[n].0, left[n].1.iter().zip(&word).map(|(a, b)| a ^ b).chain(word.clone()).collect());
    right.into_iter().map(join).collect()
}

/// The best message with a good CRC among `list` paths, or the inner `None` for DTX. `None` if there is no such code.
pub fn decode(n_bits: usize, soft: &[i64], list: usize) -> Option<Option<Vec<bool>>> {
    decode_if(false, n_bits, soft, list)
}

/// The same, where it may be known that the signal is strong.
pub fn decode_if(strong: bool, n_bits: usize, soft: &[i64], list: usize) -> Option<Option<Vec<bool>>> {
    let sizes = Some(Sizes { n_bits, e: soft.len() }).filter(|sizes| sizes.is_valid())?;
    let mut sums = vec![None; sizes.n()];
    for (place, value) in sizes.places().into_iter().zip(soft) {
        sums[place] = Some((sums[place].unwrap_or(0) + value).clamp(-MAX_LLR, MAX_LLR));
    }
    let unsent = if sizes.matching() == Matching::Shortening { MAX_LLR } else { 0 };
    let mut paths = vec![Path::default()];
    descend(&mut paths, &[sums.iter().map(|sum| sum.unwrap_or(unsent)).collect()], 0, &sizes.kinds(), list);

    // With min-sum, a penalty is the sum of the channel's LLRs that the path's word goes against.
    let good = paths.into_iter().filter(|path| crc(sizes, &path.bits[..n_bits]) == path.bits[n_bits..]);
    let stands_out = |path: &Path| {
        let magnitude: i64 = sums.iter().flatten().map(|sum| sum.abs()).sum();
        let (correlation, fits) = (magnitude - 2 * path.penalty, !strong || path.penalty < magnitude >> STRONG_SHIFT);
        let (energy, limit) = (soft.iter().map(|x| x * x).sum(), dtx_limit(n_bits, e_class(log(sizes.e as i64))));
        fits && correlation > 0 && 2 * log(correlation) - log(energy) >= limit
    };
    Some(good.min_by_key(|path| path.penalty).filter(stands_out).map(|path| path.bits[..n_bits].to_vec()))
}

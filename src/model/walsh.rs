//! Walsh covers, grown by doubling as their definitions do.

use crate::spec::walsh::Order;

/// The chips of a cover (`true` is -1); `None` if there is no such cover.
pub fn cover(length: usize, index: usize, order: Order) -> Option<Vec<bool>> {
    (length >= 2 && length.is_power_of_two() && index < length).then(|| grow(length, index, order))
}

fn grow(length: usize, index: usize, order: Order) -> Vec<bool> {
    if length == 1 {
        return vec![false];
    }
    let half = length / 2;
    let (parent, inverted) = match order {
        Order::Natural => (index % half, index >= half),
        Order::Ovsf => (index / 2, index % 2 == 1),
    };
    let parent = grow(half, parent, order);
    parent.iter().copied().chain(parent.iter().map(|chip| chip ^ inverted)).collect()
}

pub fn spread(cover: &[bool], bit: bool) -> Vec<bool> {
    cover.iter().map(|chip| chip ^ bit).collect()
}

/// The correlation with the cover; `None` if the frame has another length.
pub fn despread(cover: &[bool], soft: &[i64]) -> Option<i64> {
    let terms = cover.iter().zip(soft).map(|(&chip, &value)| if chip { -value } else { value });
    (cover.len() == soft.len()).then(|| terms.sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::{bit_string, word_of};

    #[test]
    fn the_covers_of_length_four() {
        let rows = |order| [0, 1, 2, 3].map(|index| bit_string(word_of(cover(4, index, order).unwrap()), 4));
        assert_eq!(rows(Order::Natural), ["0000", "0101", "0011", "0110"]);
        assert_eq!(rows(Order::Ovsf), ["0000", "0011", "0101", "0110"]);
    }

    #[test]
    fn covers_are_orthogonal() {
        for order in [Order::Natural, Order::Ovsf] {
            let covers: Vec<_> = (0..128).map(|index| cover(128, index, order).unwrap()).collect();
            for (i, sent) in covers.iter().enumerate() {
                let soft: Vec<i64> = sent.iter().map(|&chip| if chip { -1 } else { 1 }).collect();
                for (j, tried) in covers.iter().enumerate() {
                    assert_eq!(despread(tried, &soft), Some(if i == j { 128 } else { 0 }));
                }
            }
        }
    }
}

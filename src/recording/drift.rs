//! Follows the terminals as a radio's clock runs off: 1 ppm is 1 us each second, and 11 us can be the next resource.

/// The votes that move the subframes by a step. A subframe whose terminals lie to that side adds one, and any other
/// takes away three, so three quarters must agree. False alarms alone get there once in 10^8 subframes.
const VOTES: u32 = 24;
const DISSENT: u32 = 3;
/// The subframes from one move to the next, at least. A step in that time is 14 ppm.
const PAUSE: u64 = 100;

#[derive(Default)]
pub struct Drift {
    /// From this index on, the subframes are so many steps of timing late.
    moves: Vec<(u64, i64)>,
    /// For earlier, and for later.
    votes: [u32; 2],
    /// The first index that has not voted.
    next: u64,
}

impl Drift {
    pub fn steps_at(&self, index: u64) -> i64 {
        self.moves[..self.moves.partition_point(|&(from, _)| from <= index)].last().map_or(0, |&(_, steps)| steps)
    }

    /// Takes the timing of all that were heard in a subframe, against where it was looked for.
    pub fn hear(&mut self, index: u64, mut timings: Vec<i64>) {
        timings.sort_unstable();
        let Some(middle) = timings.get(timings.len() / 2).filter(|_| index >= self.next) else { return };
        self.next = index + 1;
        let (since, steps) = self.moves.last().copied().unwrap_or_default();
        for (votes, side) in self.votes.iter_mut().zip([-1, 1]) {
            *votes = if middle.signum() == side { VOTES.min(*votes + 1) } else { votes.saturating_sub(DISSENT) };
            if *votes == VOTES && index >= since + PAUSE {
                self.moves.push((self.next, steps + side));
                *votes = 0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::seeded;
    use rand::Rng;

    #[test]
    fn false_alarms_do_not_move_the_subframes() {
        let (mut drift, mut rng) = (Drift::default(), seeded(1));
        (0..100_000).for_each(|index| drift.hear(index, vec![rng.random_range(-3..=3)]));
        assert_eq!(drift.moves, []);
    }

    #[test]
    fn a_query_out_of_order_finds_its_subframe_where_it_was() {
        let mut drift = Drift::default();
        (0..300).chain(0..300).for_each(|index| drift.hear(index, vec![2 - drift.steps_at(index)]));
        assert_eq!([0, 100, 101, 201, 202, 299].map(|index| drift.steps_at(index)), [0, 0, 1, 1, 2, 2]);
    }
}

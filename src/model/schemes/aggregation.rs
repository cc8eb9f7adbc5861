//! Two TDD cells on channel selection. Index 0 is the PCell and 1 the SCell.

use crate::model::schemes::selection::{self, common_acks, is_mistaken, possible};
use crate::spec::schemes::aggregation::{MAX_WINDOW, Method};
use crate::spec::schemes::indicator::Answer::{self, Ack, Dtx, Nack};
use crate::spec::schemes::selection::{Choice, Selection, by_blocks, class, pair};

/// The AND of one subframe's codewords.
pub fn bundle(codewords: &[Answer]) -> Answer {
    if codewords.iter().all(|&answer| answer == codewords[0]) { codewords[0] } else { Nack }
}

/// Two cells' windows, and how they are fitted to one table.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub method: Method,
    /// Subframes in each cell.
    pub real: [usize; 2],
    /// Codewords per subframe in each cell.
    pub blocks: [usize; 2],
    /// Subframes in each window, after any move.
    pub sizes: [usize; 2],
    /// The SCell is scheduled from the PCell. If not, any of its assignments names both of its resources.
    pub cross: bool,
}

impl Fit {
    /// `None` if a window is too long or both are empty.
    pub fn new(method: Method, real: [usize; 2], blocks: [usize; 2]) -> Option<Self> {
        (1..=MAX_WINDOW).contains(&real[0].max(real[1])).then(|| Self {
            method,
            real,
            blocks,
            sizes: method.sizes(real),
            cross: false,
        })
    }

    pub fn m(&self) -> usize {
        self.sizes[0].max(self.sizes[1])
    }

    /// The window that a cell's subframe ends up in, and its place there.
    pub fn place(&self, cell: usize, subframe: usize) -> (usize, usize) {
        match subframe.checked_sub(self.sizes[cell]) {
            None => (cell, subframe),
            Some(moved) => (1 - cell, self.real[1 - cell] + moved),
        }
    }

    /// The answers that a window has in the table. With M = 1 a moved subframe keeps its own cell's codewords.
    fn width(&self, window: usize) -> usize {
        let cell = if self.sizes[window] > self.real[window] { 1 - window } else { window };
        if self.m() == 1 { self.blocks[cell] } else { 2 }
    }

    /// The answers in a window's state: its codewords with M = 1, or else its subframes.
    pub fn length(&self, window: usize) -> usize {
        self.sizes[window] * if self.m() == 1 { self.width(window) } else { 1 }
    }

    /// The window, and the answer in it, that each HARQ-ACK(j) and resource j belong to.
    pub fn channels(&self) -> impl Iterator<Item = (usize, usize)> {
        let order = if self.width(1) > self.width(0) { [1, 0] } else { [0, 1] };
        order.into_iter().flat_map(|window| (0..self.width(window)).map(move |i| (window, i)))
    }

    fn table(&self) -> &'static Selection {
        &by_blocks()[self.width(0) + self.width(1) - 2]
    }

    /// A window's state as the answers that it has in the table.
    fn fitted(&self, state: &[Answer]) -> [Answer; 2] {
        let m = self.m();
        let mut padded = [Dtx; MAX_WINDOW];
        let rewritten = self.method.rewrite(state, m).unwrap_or(state);
        padded[..rewritten.len()].copy_from_slice(rewritten);
        let v = match state {
            _ if m <= 2 => return [padded[0], padded[1]],
            _ if self.method != Method::Lookup || state.len() == m => class(&padded[..m]),
            [first, second] => usize::from(*first == Ack) + 2 * usize::from(*second == Ack),
            _ => state.iter().take_while(|&&answer| answer == Ack).count(),
        };
        pair(v, padded[0])
    }

    /// The choice for two states that are already bundled and moved.
    pub fn select(&self, windows: [&[Answer]; 2]) -> Option<Choice> {
        let choose = |fitted: [[Answer; 2]; 2]| {
            selection::select(self.table(), &self.channels().map(|(window, i)| fitted[window][i]).collect::<Vec<_>>())
        };
        let mut fitted = windows.map(|state| self.fitted(state));
        let (window, i) = self.channels().nth(choose(fitted)?.resource)?;
        let unknown = windows[window].get(i) == Some(&Dtx) && !self.names_both(window);
        if let Some(other) = self.method.fallback(windows[window], self.m()).filter(|_| unknown) {
            fitted[window] = self.fitted(other);
        }
        choose(fitted)
    }

    /// Whether a window's first assignment may be answered on the second resource, which it names as well.
    pub fn names_both(&self, window: usize) -> bool {
        let lone = self.sizes[window] == 2 && self.method.fallback(&[Ack, Dtx], self.m()).is_some();
        lone && window == 1 && !self.cross
    }

    /// The inverse of [`Fit::select`], given a flag for each answer that was scheduled.
    pub fn acked(&self, heard: Option<Choice>, scheduled: [&[bool]; 2]) -> [Vec<bool>; 2] {
        let mut said = [[false; 2]; 2];
        let acks = selection::resolve(self.table(), heard, &vec![true; self.table().answers]);
        self.channels().zip(acks).for_each(|((window, i), ack)| said[window][i] = ack);
        let causes = |window: usize| {
            let says = |state: &Vec<Answer>| self.fitted(state).map(|answer| answer == Ack) == said[window];
            common_acks(possible(scheduled[window]).filter(says).filter(|state| !is_mistaken(state, scheduled[window])))
        };
        match [causes(0), causes(1)] {
            [Some(first), Some(second)] => [first, second],
            _ => scheduled.map(|flags| vec![false; flags.len()]),
        }
    }

    /// Each cell's codewords in order, as the cell, its subframe, the window and the answer there.
    fn codewords(&self) -> impl Iterator<Item = (usize, usize, usize, usize)> {
        let of_cell = move |cell: usize| {
            (0..self.real[cell] * self.blocks[cell]).map(move |n| {
                let subframe = n / self.blocks[cell];
                let (window, place) = self.place(cell, subframe);
                (cell, subframe, window, if self.m() == 1 { n % self.blocks[cell] } else { place })
            })
        };
        (0..2).flat_map(of_cell)
    }

    /// The terminal: each cell's answers, one for each codeword of each subframe, to a choice or silence.
    pub fn map(&self, cells: [&[Answer]; 2]) -> Option<Choice> {
        let mut windows = [0, 1].map(|window| vec![None; self.length(window)]);
        for ((_, _, window, i), &answer) in self.codewords().zip(cells.into_iter().flatten()) {
            windows[window][i] = Some(bundle(&[windows[window][i].unwrap_or(answer), answer]));
        }
        let [first, second] = windows.map(|state| state.into_iter().flatten().collect::<Vec<_>>());
        self.select([&first, &second])
    }

    /// The base station: given a flag for each subframe that was scheduled, a flag for each codeword acknowledged.
    pub fn resolve(&self, heard: Option<Choice>, scheduled: [&[bool]; 2]) -> [Vec<bool>; 2] {
        let mut windows = [0, 1].map(|window| vec![false; self.length(window)]);
        self.codewords().for_each(|(cell, subframe, window, i)| windows[window][i] = scheduled[cell][subframe]);
        let (acked, mut cells) = (self.acked(heard, [&windows[0], &windows[1]]), [Vec::new(), Vec::new()]);
        self.codewords().for_each(|(cell, _, window, i)| cells[cell].push(acked[window][i]));
        cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::schemes::selection::{all, state_of, states};

    /// What the base station learns of a short cell of two subframes, whichever cell that is.
    fn delivered(method: Method, short: &str) -> Vec<bool> {
        let (short, long) = (state_of(short), state_of("AANA"));
        let [as_pcell, as_scell] = [0, 1].map(|cell| {
            let cells: [&[Answer]; 2] = if cell == 0 { [&short, &long] } else { [&long, &short] };
            let fit = Fit::new(method, cells.map(<[_]>::len), [1, 1]).unwrap();
            fit.resolve(fit.map(cells), [&[true; 4]; 2])[cell].clone()
        });
        assert_eq!(as_pcell, as_scell);
        as_pcell
    }

    #[test]
    fn remap_delivers_all_four_outcomes_of_two_against_four_and_pad_two() {
        let intact = |method| {
            let same =
                |state: &&str| delivered(method, state).into_iter().eq(state.chars().map(|letter| letter == 'A'));
            ["AA", "AN", "NA", "NN"].into_iter().filter(same).collect::<Vec<_>>()
        };
        assert_eq!(intact(Method::Pad), ["AA", "NN"]);
        for method in [Method::Remap, Method::RemapSwapped, Method::Lookup] {
            assert_eq!(intact(method), ["AA", "AN", "NA", "NN"]);
        }
    }

    #[test]
    fn remap_swapped_acknowledges_a_lone_block_wherever_its_resource_is_known() {
        // The long window is in each of its four classes.
        let acked = |cell: usize, cross| {
            ["NNNN", "AAAA", "AANN", "AAAN"].map(|long| {
                let (short, long) = (state_of("AD"), state_of(long));
                let (mut cells, mut scheduled) = ([&long[..]; 2], [&[true; 4][..]; 2]);
                (cells[cell], scheduled[cell]) = (&short, &[true, false]);
                let fit = Fit { cross, ..Fit::new(Method::RemapSwapped, cells.map(<[_]>::len), [1, 1]).unwrap() };
                fit.resolve(fit.map(cells), scheduled)[cell][0]
            })
        };
        assert_eq!(acked(1, false), [true; 4]);
        assert_eq!(acked(1, true), [false, false, true, true]);
        assert_eq!(acked(0, false), [false, true, true, false]);
    }

    #[test]
    fn blocks_acknowledged_at_ten_per_cent_errors() {
        for (method, wanted) in [(Method::Pad, 1.62), (Method::Remap, 1.80)] {
            let share =
                |(state, p): (&str, f64)| p * delivered(method, state).iter().filter(|&&ack| ack).count() as f64;
            let mean: f64 = [("AA", 0.81), ("AN", 0.09), ("NA", 0.09), ("NN", 0.01)].map(share).iter().sum();
            assert!((mean - wanted).abs() < 1e-9, "{method:?}: {mean}");
        }
    }

    #[test]
    fn equal_windows_follow_the_standard_whatever_the_method() {
        for table in all().iter().filter(|table| table.window.is_some()) {
            let m = table.answers / 2;
            for (state, (_, method)) in
                states(2 * m).flat_map(|state| Method::ALL.map(|method| (state.clone(), method)))
            {
                let fit = Fit::new(method, [m, m], [1, 1]).unwrap();
                assert_eq!(fit.map([&state[..m], &state[m..]]), selection::select(table, &state));
            }
        }
    }
}

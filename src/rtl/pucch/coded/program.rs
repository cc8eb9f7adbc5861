//! The terms of every sum that a branch needs.

use crate::rtl::signal::dft_input;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::nr::pucch::PILOTS;
use crate::spec::receiver::coded::Spreading;

/// Each goes over all branches before the next begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The halves of the band, and their products, which give the delay.
    Halves,
    Tilt,
    Despread,
    /// The products of a slot's two reference symbols, which give the frequency error.
    Spin,
    Channel,
    Dft,
    Soft,
    /// The mean and then the residual: without the signs of the values, and without the decoded word.
    Signs,
    Word,
}

impl Step {
    /// What needs no word comes while the detector runs.
    pub fn all(spreading: Spreading) -> &'static [Self] {
        use Step::*;
        match spreading {
            Spreading::Sequence => &[Halves, Tilt, Despread, Spin, Channel, Soft, Signs, Word],
            Spreading::Dft => &[Halves, Tilt, Despread, Channel, Dft, Soft, Signs, Spin, Word],
            Spreading::None => &[Halves, Tilt, Channel, Soft, Signs, Word],
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Term {
    /// Its resource element.
    pub row: usize,
    pub k: usize,
    /// Its place among the branch's earlier results; and that of its second factor.
    pub own: usize,
    pub other: usize,
    /// What the rate of turning is multiplied by.
    pub place: usize,
    pub data: bool,
    /// It carries the ACK symbol of formats 2a and 2b.
    pub ack: bool,
    pub residual: bool,
    pub first: bool,
    pub last: bool,
}

/// A branch, by which of its rows are reference symbols.
#[derive(Clone, Copy)]
pub struct Branch<'a> {
    pub spreading: Spreading,
    pub rows: &'a [bool],
}

impl Branch<'_> {
    fn rows_where(self, pilot: bool) -> Vec<usize> {
        (0..self.rows.len()).filter(|&row| self.rows[row] == pilot).collect()
    }

    pub fn pilots(self) -> usize {
        self.rows_where(true).len()
    }

    pub fn data(self) -> usize {
        self.values().iter().filter(|value| value.data).count()
    }

    /// What the fit sees.
    pub fn values(self) -> Vec<Term> {
        let (blank, pilots) = (Term::default(), self.rows_where(true));
        let symbol = |(row, &pilot): (usize, &bool)| Term {
            row,
            own: row,
            place: row,
            data: !pilot,
            ack: pilots.get(1) == Some(&row),
            ..blank
        };
        let element = |n: usize| {
            let k = n % SUBCARRIERS;
            Term { row: n / SUBCARRIERS, k, place: n, data: !PILOTS.contains(&k), ..blank }
        };
        match self.spreading {
            Spreading::Sequence => self.rows.iter().enumerate().map(symbol).collect(),
            Spreading::Dft => {
                let twice = (0..2 * pilots.len()).map(|n| Term { own: SUBCARRIERS + n / 2, ..blank });
                (0..SUBCARRIERS).map(|k| Term { k, own: k, data: true, ..blank }).chain(twice).collect()
            }
            Spreading::None => (0..SUBCARRIERS * self.rows.len()).map(element).collect(),
        }
    }

    fn sums(self, step: Step) -> Vec<Vec<Term>> {
        let (blank, values, dft) = (Term::default(), self.values(), self.spreading == Spreading::Dft);
        let measured = if dft { self.rows_where(true) } else { (0..self.rows.len()).collect() };
        let element = |row: usize, k: usize| Term { row, k, place: if dft { k } else { 0 }, ..blank };
        let half = |row: usize, first: usize| {
            let known = (first..first + 6).filter(|k| self.spreading != Spreading::None || PILOTS.contains(k));
            known.map(|k| Term { row, k, ..blank }).collect()
        };
        let pilots: Vec<Term> = values.iter().copied().filter(|value| !value.data).collect();
        match step {
            Step::Halves => measured.iter().flat_map(|&row| [half(row, 0), half(row, 6)]).collect(),
            Step::Tilt => {
                let product = |n: usize| Term { row: n, own: 2 * n, other: 2 * n + 1, ..blank };
                vec![(0..measured.len()).map(product).collect()]
            }
            Step::Despread => {
                let column = |k| self.rows_where(false).into_iter().map(|row| element(row, k)).collect();
                let rows = measured.iter().map(|&row| (0..SUBCARRIERS).map(|k| element(row, k)).collect());
                (0..SUBCARRIERS).filter(|_| dft).map(column).chain(rows).collect()
            }
            Step::Spin => vec![vec![Term { own: pilots[pilots.len() - 1].own, other: pilots[0].own, ..blank }]],
            Step::Channel => vec![pilots],
            Step::Dft => vec![(0..SUBCARRIERS).map(|clock| values[dft_input(clock)]).collect()],
            Step::Soft => vec![values.into_iter().filter(|value| value.data).collect()],
            Step::Signs | Step::Word => {
                let residuals = values.iter().map(|&value| Term { residual: true, ..value }).collect();
                vec![values, residuals]
            }
        }
    }

    pub fn terms(self, step: Step) -> Vec<Term> {
        let mark = |sum: Vec<Term>| {
            let last = sum.len() - 1;
            sum.into_iter().enumerate().map(move |(n, term)| Term { first: n == 0, last: n == last, ..term })
        };
        self.sums(step).into_iter().flat_map(mark).collect()
    }
}

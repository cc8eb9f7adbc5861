//! What the terminals that may be in a block are known to send, whatever they say.

use super::grid::Line;
use super::rate::Sample;
use crate::model::lte::pucch::{self, Report, locate};
use crate::model::lte::pucch3;
use crate::model::nr::pucch::waveform::Transmission;
use crate::spec::lte::pucch::{Cell, Format, SUBCARRIERS, UNIT, data_symbols, pilot_symbols, slot_symbols};
use crate::spec::nr::pucch::{Allocation, PILOTS, Resource};
use crate::spec::signal::Iq;
use std::f32::consts::TAU;
use std::rc::Rc;

/// A resource block in one symbol.
pub struct Row {
    pub symbol: usize,
    /// Its known elements carry a QPSK symbol that is the same in all such rows.
    pub is_data: bool,
    /// The conjugates of the first terminal's known elements, and 0 for the others.
    pub undo: Line,
}

/// The rows that share a channel: a resource block of one hop.
pub struct Part {
    pub hop: usize,
    pub block: usize,
    pub rows: Vec<Row>,
    /// For each cover, what undoes it in each row.
    pub covers: Vec<Vec<Sample>>,
    /// Each terminal's cover, and its cyclic shift from the first one's.
    pub places: Vec<(usize, usize)>,
}

pub struct Pattern {
    pub parts: Vec<Part>,
}

/// A pattern with the first resource block of each hop.
#[derive(Clone)]
pub struct Placed {
    pub pattern: Rc<Pattern>,
    pub prbs: [usize; 2],
}

/// A symbol's number in the slot, its hop, and whether it is data; `None` if nothing is known of it.
type Role = Option<(usize, usize, bool)>;

impl Part {
    /// Two that differ only in the turn of their data do.
    pub fn share_a_cover(&self, first: usize, second: usize) -> bool {
        let pairs = self.covers[first].iter().zip(&self.covers[second]).zip(&self.rows);
        pairs.filter(|(_, row)| !row.is_data).all(|((a, b), _)| (a - b).norm_sqr() < 0.01)
    }

    pub fn elements(&self) -> usize {
        self.rows.iter().flat_map(|row| row.undo).filter(|&undo| undo != Sample::ZERO).count()
    }
}

impl Pattern {
    /// From what each terminal sends. Of its subcarriers, only the `known` ones count.
    fn new(sent: &[Vec<Iq>], roles: &[Role], known: &[usize]) -> Rc<Self> {
        let width = sent[0].len() / roles.len() / SUBCARRIERS;
        let part = |(hop, block): (usize, usize)| {
            let own = || roles.iter().enumerate().filter_map(|(n, role)| Some((n, role.filter(|it| it.1 == hop)?)));
            let at = |sent: &[Iq], n: usize, k: usize| {
                let [i, q] = sent[(n * width + block) * SUBCARRIERS + k];
                Sample::new(i as f32, q as f32) / UNIT as f32
            };
            let undo =
                |n| std::array::from_fn(|k| if known.contains(&k) { at(&sent[0], n, k).conj() } else { Sample::ZERO });
            let rows: Vec<Row> =
                own().map(|(n, (symbol, _, is_data))| Row { symbol, is_data, undo: undo(n) }).collect();
            let (first, mut covers) = (own().next()?.0, Vec::<Vec<Sample>>::new());
            let place = |other: &Vec<Iq>| {
                let ratio = |n: usize, k: usize| at(other, n, k) * at(&sent[0], n, k).conj();
                let shift = ((ratio(first, 1) * ratio(first, 0).conj()).arg() / TAU * SUBCARRIERS as f32).round();
                let cover: Vec<Sample> = own().map(|(n, _)| ratio(n, 0).conj()).collect();
                let same = covers.iter().position(|it| it.iter().zip(&cover).all(|(a, b)| (a - b).norm_sqr() < 0.01));
                let cover = same.unwrap_or_else(|| (covers.len(), covers.push(cover)).0);
                (cover, shift.rem_euclid(SUBCARRIERS as f32) as usize)
            };
            Some(Part { hop, block, rows, places: sent.iter().map(place).collect(), covers })
        };
        Rc::new(Self {
            parts: (0..2).flat_map(|hop| (0..width).map(move |block| (hop, block))).filter_map(part).collect(),
        })
    }

    pub fn terminals(&self) -> usize {
        self.parts[0].places.len()
    }

    fn lte_roles(cell: &Cell, role: impl Fn(usize) -> Option<bool>) -> Vec<Role> {
        let symbols = slot_symbols(cell.extended);
        let is_sent = |l: usize| !(cell.shortened && l + 1 == 2 * symbols);
        (0..2 * symbols).map(|l| Some((l, l / symbols, role(l % symbols).filter(|_| is_sent(l))?))).collect()
    }

    /// Resources of formats 1 to 2b in one block. The second reference symbol of 2a and 2b is their data.
    pub fn lte(cell: Cell, cqi: bool, n_rb_2: usize, resources: &[usize]) -> Rc<Self> {
        let (format, report) = (Format { cqi, ack_bits: 0 }, Report { length: cqi.into(), bits: 0 });
        let sent = |&resource: &usize| {
            let n_prb = (locate(&cell, cqi, resource, n_rb_2).block / 2 + 1).max(n_rb_2).max(6);
            pucch::Transmission { cell, format, n_prb, n_rb_2, resource, rnti: 0, report, ack: 0 }.elements()
        };
        let sent: Vec<_> = resources.iter().map(sent).collect::<Option<_>>().expect("the resources are good");
        let role = |l| match pilot_symbols(cqi, cell.extended).iter().position(|&pilot| pilot == l) {
            Some(n) => Some(cqi && n > 0),
            None => (!cqi && data_symbols(cqi, cell.extended).contains(&l)).then_some(true),
        };
        Self::new(&sent, &Self::lte_roles(&cell, role), &Vec::from_iter(0..SUBCARRIERS))
    }

    pub fn lte3(cell: Cell, n_prb: usize, resource: usize) -> Rc<Self> {
        let sent = pucch3::Transmission { cell, n_prb, resource, rnti: 0, n_bits: 1, bits: 0 }.elements();
        let roles = Self::lte_roles(&cell, |l| pilot_symbols(true, cell.extended).contains(&l).then_some(false));
        Self::new(&[sent.expect("the resource is good")], &roles, &Vec::from_iter(0..SUBCARRIERS))
    }

    /// Format 0 has a terminal here for each shift that a message may have. Formats 2 and 3 have one in all.
    pub fn nr(allocation: Allocation, places: &[(usize, usize)]) -> Rc<Self> {
        let format = allocation.format;
        let sent = |&(shift, cover): &(usize, usize)| {
            let resource = Resource { shift, cover, n_bits: *allocation.message_lengths().start() };
            Transmission { allocation, resource, bits: 0, sr: true }.elements().expect("the resource is good")
        };
        let role = |n: usize| {
            let is_known = !allocation.is_precoded() || allocation.pilot_symbols().contains(&n);
            is_known.then(|| (allocation.start_symbol + n, allocation.hop(n), format == 1 && n % 2 == 1))
        };
        let known = if format == 2 { PILOTS.into() } else { Vec::from_iter(0..SUBCARRIERS) };
        Self::new(
            &Vec::from_iter(places.iter().map(sent)),
            &Vec::from_iter((0..allocation.n_symbols).map(role)),
            &known,
        )
    }
}

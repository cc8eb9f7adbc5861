//! The program's terms, one a clock.

use super::Format;
use super::program::{Branch, Step, Term};
use super::sequencer::Sequencer;
use crate::rtl::datapath::{Loop, nest, walk};
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::{Element, Geometry};
use crate::spec::receiver::coded::turns_tried;

/// A term's fields are those of [`Term`].
pub struct Terms {
    pub sequencer: Child,
    steps: &'static [Step],
    step: Val,
    pub valid: Val,
    pub element: Element,
    /// The branch's number among those of all antennas.
    pub branch: Val,
    pub own: Val,
    pub other: Val,
    pub place: Val,
    pub data: Val,
    pub ack: Val,
    pub residual: Val,
    pub first: Val,
    pub last: Val,
    /// Its row is the one that a short branch lacks, and it is in such a branch.
    pub absent: Val,
    pub short: Val,
    /// It is the first or the last of a branch, the first of an antenna, or the last of the step.
    pub branch_starts: Val,
    pub branch_ends: Val,
    pub antenna_starts: Val,
    pub step_ends: Val,
}

fn branch_loops(format: &Format, size: &Geometry) -> [(&'static str, Val); 3] {
    [("antenna", size.last_antenna()), ("symbol", format.last_symbol), ("stretch", format.last_stretch)]
}

/// A branch's number on its antenna, and among all.
fn numbers([antenna, symbol, stretch]: [Loop; 3]) -> [Val; 2] {
    let own = symbol.index.above(stretch.index, stretch.index.span().bits());
    [own, antenna.index.above(own, own.span().bits())]
}

/// Where a result belongs, counted by the ends of the branches before it.
#[derive(Clone, Copy)]
pub struct Whereabouts {
    pub antenna: Val,
    pub own: Val,
    pub branch: Val,
    pub short: Val,
    pub first: Val,
    pub last: Val,
}

impl Whereabouts {
    pub fn new(restart: Val, branch_ends: Val, format: &Format, size: &Geometry) -> Self {
        let loops = nest(restart, branch_ends, branch_loops(format, size));
        let ([own, branch], antenna, short) = (numbers(loops), loops[0], format.short & loops[2].ending);
        Self { antenna: antenna.index, own, branch, short, first: antenna.first, last: antenna.last }
    }
}

impl Terms {
    pub fn new(issue: Val, format: &Format, size: &Geometry) -> Self {
        let steps = Step::all(format.spreading);
        let again = steps.iter().position(|&step| step == Step::Channel).unwrap_or(0);
        let candidates = [1 + turns_tried(2).1, 1, 2][format.spreading as usize];
        let sequencer = Child::new("sequencer", Sequencer::new(steps.len(), again, candidates)).set("issue", issue);
        let step = sequencer.get("step").within(0..=steps.len() as i64 - 1);

        // A step lies at the same address for every shape. Both fits have the same terms.
        let programs: Vec<Vec<Vec<Term>>> = format
            .branches()
            .map(|branch: Branch<'_>| steps.iter().map(|&step| branch.terms(step)).collect())
            .collect();
        let lengths: Vec<usize> =
            (0..steps.len()).map(|n| programs.iter().map(|it| it[n].len()).fold(0, usize::max)).collect();
        let listed =
            |n: usize| steps.iter().position(|&step| step == Step::Signs && steps[n] == Step::Word).unwrap_or(n);
        let origin = |n: usize| lengths[..listed(n)].iter().sum::<usize>();
        let address_bits = bits_for(lengths[..steps.len() - 1].iter().sum::<usize>() as u64 - 1);
        let last_term = |key: usize| programs[key % 2].get(key / 2).map_or(0, |terms| terms.len() as i64 - 1);
        let [a, b, c] = branch_loops(format, size);
        let loops = [a, b, c, ("term", step.above(format.shape, 1).map(last_term).reg())];
        let (valid, [antenna, symbol, stretch, term]) = walk(sequencer.get("start"), loops);
        sequencer.set("ends", valid & antenna.last);

        let address = (step.map(|n| origin(n) as i64).reg() + term.index).bits(0..address_bits);
        let entry = |key: usize| {
            let address = key % (1 << address_bits);
            let within = |n: usize| programs[key >> address_bits][n].get(address.checked_sub(origin(n))?).copied();
            let Term { row, k, own, other, place, data, ack, residual, first, last } =
                (0..steps.len()).find_map(within).unwrap_or_default();
            let flags = [data, ack, residual, first, last].map(usize::from);
            [row, k, own, other, place, flags[0], flags[1], flags[2], flags[3], flags[4]].map(|field| field as i64)
        };
        let key = format.shape.above(address, address_bits).reg();
        let [row, k, own, other, place, data, ack, residual, first, last] =
            key.lookup_all("program", "The terms of each step.", entry).map(Val::reg);

        let [on_antenna, branch] = numbers([antenna, symbol, stretch]);
        let (short, last_row) = (format.short & stretch.ending, format.of(|branch| branch.rows.len() as i64 - 1));
        let whole_row = on_antenna.above(row, row.span().bits());
        let mut terms = Self {
            sequencer,
            steps,
            step: step.at_stage(0),
            valid,
            element: Element { antenna: antenna.index, branch: on_antenna, row: whole_row, k, late: false.into() },
            branch,
            own,
            other,
            place,
            data,
            ack,
            residual,
            first,
            last,
            absent: (short & row.is(last_row)).reg(),
            short,
            branch_starts: term.starting,
            branch_ends: valid & term.ending,
            antenna_starts: symbol.first,
            step_ends: valid & antenna.last,
        };
        // These two are one sum over all branches.
        let across = terms.is(&[Step::Tilt, Step::Spin], valid.reg());
        terms.first = across.select(antenna.first, first).reg();
        terms.last = across.select(antenna.last, last).reg();
        terms
    }

    /// The term is of one of these steps, at the stage of `beside`.
    pub fn is(&self, steps: &[Step], beside: Val) -> Val {
        self.step.ahead_of(beside, 1).map(|step| steps.contains(&self.steps[step]).into()).reg()
    }

    /// The sequencer is at one of these steps.
    pub fn running(&self, steps: &[Step]) -> Val {
        self.step.steady().map(|step| steps.contains(&self.steps[step]).into())
    }

    /// Closes the sequencer's loop. `distance` is the least clocks from a step's last term to the next one's first.
    pub fn pace(&self, distance: impl Fn(Step) -> usize, blocked: Val, last_candidate: Val) -> Vec<(Step, usize)> {
        let gap = |step: Step| distance(step).saturating_sub(Sequencer::SWITCH);
        self.sequencer.set("gap", self.step.steady().map(|step| gap(self.steps[step]) as i64).reg());
        self.sequencer.set("blocked", blocked).set("last_candidate", last_candidate);
        self.steps.iter().map(|&step| (step, gap(step) + Sequencer::SWITCH)).collect()
    }
}

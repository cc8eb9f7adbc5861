use super::super::form::Form;
use super::super::{listed, table};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::{DATA, PILOTS, PRB_BITS, SUBCARRIERS};

/// The clocks between two groups.
pub const PAUSE: usize = 2;

word! {
    /// Which elements a pass reads, and what becomes of them.
    pub struct Pass {
        /// Each alone, for the branch's mean energy
        pub energy: bool = 0..1,
        /// The sum of the reference signal, and then each coded bit alone
        pub soft: bool = 1..2,
        /// The sum of all. With none of the three, the sum of the reference signal
        pub whole: bool = 2..3,
    }
}

impl Pass {
    /// What is read of a group of so many resource blocks.
    pub fn reads(self, blocks: usize) -> Vec<Read> {
        let over = |subcarriers: Vec<usize>| -> Vec<Read> {
            let read = |block, subcarrier| Read { subcarrier, upper: block == 1, ..Read::default() };
            (0..blocks).flat_map(|block| subcarriers.iter().map(move |&k| read(block, k))).collect()
        };
        let mut reads = over(if self.energy || self.whole { (0..SUBCARRIERS).collect() } else { PILOTS.into() });
        let count = reads.len();
        reads.iter_mut().enumerate().for_each(|(i, read)| read.ends_sum = self.energy || i + 1 == count);
        let bits = over((0..PRB_BITS).map(|bit| DATA[bit / 2]).collect()).into_iter().enumerate();
        let bits = bits.map(|(bit, read)| Read { ends_sum: true, value: true, quadrature: bit % 2 == 1, ..read });
        reads.extend(bits.filter(|_| self.soft && !self.energy && !self.whole));
        reads
    }
}

word! {
    /// One element of a group.
    pub struct Read {
        pub subcarrier: usize = 0..4,
        /// In the second resource block
        pub upper: bool = 4..5,
        pub ends_sum: bool = 5..6,
        /// It gives a soft value, and that of its second bit
        pub value: bool = 6..7,
        pub quadrature: bool = 7..8,
    }
}

word! {
    /// A place in a pass over a group.
    struct Line {
        step: usize = 0..6,
        energy: bool = 6..7,
        soft: bool = 7..8,
        whole: bool = 8..9,
        short: bool = 9..10,
    }
}

impl Line {
    fn reads(self) -> Vec<Read> {
        Pass { energy: self.energy, soft: self.soft, whole: self.whole }.reads(if self.short { 1 } else { 2 })
    }
}

word! {
    /// The group that a `Read` is of.
    pub struct Group {
        pub number: usize = 0..3,
        pub second_symbol: bool = 3..4,
        pub antenna: bool = 4..5,
        /// It has one resource block
        pub lone: bool = 5..6,
        pub valid: bool = 6..7,
        /// With that read
        pub ends_branch: bool = 7..8,
        pub ends_pass: bool = 8..9,
    }
}

block! {
    /// Steps through a pass over each group of each branch, and waits for a branch that has not arrived.
    ///
    /// An antenna's soft values must fill whole codewords. So with one symbol, a lone block is read as if it had a
    /// second.
    pub struct Scan {
        pub clock: Signal<In, Clock>,
        /// Starts a pass too.
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub n_prb: Wire<In> = Wire::new(5),
        pub position: Wire<In> = Wire::new(6),
        pub start: Signal<In, Bit>,
        /// Steady from `start`.
        pub pass: Net<In, Pass> = Net::new(Pass::BITS),
        pub read: Net<Out, Read> = Net::new(Read::BITS),
        pub group: Net<Out, Group> = Net::new(Group::BITS),
        active: Flag,
        running: Flag,
        ran: Flag,
        step: Reg = Reg::new(6),
        number: Reg = Reg::new(3),
        symbol: Flag,
        antenna: Flag,
        highest: Reg = Reg::new(4),
        arrived: Flag,
        lone: Flag,
        last_group: Flag,
        last_branch: Flag,
        line: Net<Local, Line> = Net::new(Line::BITS),
        /// The `Read` of each `Line`.
        script: Rom = table(|line: Line| line.reads().get(line.step).map_or(0, |read| read.pack() as usize)),
        /// The last step of each pass over a group, and above that over a short one.
        last_step: Rom = listed(4, |key| Line::unpack((key as u64) << 6).reads().len() - 1).in_logic(),
        key: Wire<Local> = Wire::new(Line::BITS),
        ends: Signal<Local, Bit>,
        given: Register<Group>,
    }
}

impl Logic for Scan {
    #[hdl_gen]
    fn update(&mut self) {
        self.highest.d.next = self.n_prb.val() - 1;
        self.last_group.d.next = self.number.q.val() == (self.highest.q.val() >> 1);
        self.lone.d.next = (self.number.q.val() << 1) == self.highest.q.val();
        self.last_branch.d.next =
            (self.symbol.q.val() == self.form.val().split) && (self.antenna.q.val() == self.form.val().two_antennas);
        self.arrived.d.next = self.form.val().format2
            && (self.position.val() > ((self.antenna.q.val().to_bits() << 4) | self.symbol.q.val().to_bits()));

        self.line.next.step = self.step.q.val().into();
        self.line.next.energy = self.pass.val().energy;
        self.line.next.soft = self.pass.val().soft;
        self.line.next.whole = self.pass.val().whole;
        self.line.next.short = self.lone.q.val() && (self.form.val().split || !self.pass.val().soft);
        self.key.next = self.line.val().into();
        self.script.address.next = self.key.val();
        self.last_step.address.next = self.key.val() >> 6;
        self.ends.next = self.running.q.val() && (self.step.q.val() == self.last_step.data.val());

        self.ran.d.next = self.running.q.val();
        self.step.d.next = self.step.q.val() + 1;
        if self.start.val() {
            self.active.d.next = true;
        }
        if !self.running.q.val() {
            self.step.d.next = 0.into();
            self.running.d.next = self.active.q.val() && self.arrived.q.val() && !self.ran.q.val();
        } else if self.ends.val() {
            self.running.d.next = false;
            self.number.d.next = self.number.q.val() + 1;
            if self.last_group.q.val() {
                self.number.d.next = 0.into();
                self.symbol.d.next = self.form.val().split && !self.symbol.q.val();
                if self.symbol.q.val() == self.form.val().split {
                    self.antenna.d.next = !self.last_branch.q.val();
                }
                self.active.d.next = !self.last_branch.q.val();
            }
        }

        self.given.d.next.number = self.number.q.val().into();
        self.given.d.next.second_symbol = self.symbol.q.val();
        self.given.d.next.antenna = self.antenna.q.val();
        self.given.d.next.lone = self.lone.q.val();
        self.given.d.next.valid = self.running.q.val();
        self.given.d.next.ends_branch = self.ends.val() && self.last_group.q.val();
        self.given.d.next.ends_pass = self.ends.val() && self.last_group.q.val() && self.last_branch.q.val();
        if self.reset.val() {
            self.active.d.next = true;
            self.running.d.next = false;
            self.arrived.d.next = false;
            self.number.d.next = 0.into();
            self.symbol.d.next = false;
            self.antenna.d.next = false;
            self.given.d.next = false.into();
        }
        self.read.next = self.script.data.val().into();
        self.group.next = self.given.q.val();
    }
}

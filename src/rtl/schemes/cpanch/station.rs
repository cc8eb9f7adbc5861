use super::ledger::Ledger;
use super::ratio::Ratio;
use crate::rtl::datapath::sum_tree;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{ENERGY_BITS, Format, POLICY, POWER_BITS, RATIO_FRACTION};
use crate::spec::schemes::indicator::Answer;
use crate::spec::table::Table;

word! {
    /// A frame, as a station in a role sees it. With neither flag it is good.
    struct Case {
        recoverable: bool = 0..1,
        lost: bool = 1..2,
        role: usize = 2..4,
    }
}

fn speaks() -> Table {
    let rows = POLICY.into_iter().enumerate().flat_map(|(role, answers)| {
        let case = move |quality| Case { recoverable: quality == 1, lost: quality == 2, role };
        (0..).map(case).zip(answers.map(|answer| u64::from(answer != Answer::Dtx)))
    });
    Table::keyed(1, rows)
}

block! {
    /// Judges one reverse channel's frame. The outputs settle five clocks after the inputs.
    struct Judge {
        pub clock: Signal<In, Clock>,
        pub role: Wire<In> = Wire::new(2),
        pub by_pilot: Signal<In, Bit>,
        pub crc_ok: Signal<In, Bit>,
        pub retransmission: Signal<In, Bit>,
        pub earlier: Wire<In> = Wire::new(ENERGY_BITS),
        pub energy: Wire<In> = Wire::new(ENERGY_BITS),
        pub needed: SignedWire<In> = SignedWire::new(ENERGY_BITS + 1),
        pub most: SignedWire<In> = SignedWire::new(ENERGY_BITS + 1),
        pub total: Wire<Out> = Wire::new(ENERGY_BITS),
        /// The total less what is needed, after three clocks.
        pub surplus: SignedWire<Out> = SignedWire::new(ENERGY_BITS + 1),
        pub good: Signal<Out, Bit>,
        pub recoverable: Signal<Out, Bit>,
        pub speaks: Signal<Out, Bit>,
        sum: Reg = Reg::new(ENERGY_BITS + 1),
        capped: Reg = Reg::new(ENERGY_BITS),
        signed_total: SignedWire<Local> = SignedWire::new(ENERGY_BITS + 1),
        margin: SignedReg = SignedReg::new(ENERGY_BITS + 1),
        reach: SignedWire<Local> = SignedWire::new(ENERGY_BITS + 2),
        passed: Flag,
        in_reach: Flag,
        /// Whether the station speaks.
        policy: Mapper<Case> = Mapper::new(&speaks()),
    }
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.d.next = self.energy.val();
        if self.retransmission.val() {
            self.sum.d.next = self.energy.val() + self.earlier.val();
        }
        self.signed_total.next = self.capped.q.val().into();
        self.margin.d.next = self.signed_total.val() - self.needed.val();
        self.reach.next = self.margin.q.val() + self.most.val();
        self.capped.d.next = self.sum.q.val();
        self.passed.d.next = self.crc_ok.val();
        for top in self.energy.width()..(self.energy.width() + 1) {
            if self.sum.q.val().get_bit(top) {
                self.capped.d.next = ((1 << top) - 1).into();
            }
            if self.by_pilot.val() {
                self.passed.d.next = !self.margin.q.val().get_bit(top);
            }
            self.in_reach.d.next = !self.reach.val().get_bit(top + 1);
        }
        self.good.next = self.passed.q.val();
        self.recoverable.next = !self.passed.q.val() && self.in_reach.q.val();
        self.policy.key.next.recoverable = self.recoverable.val();
        self.policy.key.next.lost = !self.passed.q.val() && !self.in_reach.q.val();
        self.policy.key.next.role = self.role.val().into();
        self.speaks.next = self.policy.value.val().any();
        self.total.next = self.capped.q.val();
        self.surplus.next = self.margin.q.val();
    }
}

datapath! {
    /// Judges a frame by its power-control commands. The outputs settle six clocks after `load`.
    struct Commands {
        pub load: Signal<In, Bit>,
        pub wanted: Signal<In, Bit>,
        pub bits: Wire<In> = Wire::new(POWER_BITS),
        pub most_ups: Wire<In> = Wire::new(4),
    } -> {
        pub judges: Signal<Out, Bit> = wanted,
        pub on_target: Signal<Out, Bit> = sum_tree(&ups).le(most_ups).reg(),
    } where {
        let [wanted, bits, most_ups] = [wanted, bits, most_ups].map(|field| field.hold(load).steady());
        let ups = [0, 4, 8, 12].map(|low| bits.bits(low..low + 4).map(|four| 4 - i64::from(four.count_ones())).reg());
    }
}

block! {
    /// The station's policy: a frame's quality and the station's role in; the message, or silence, out.
    pub struct Station(format: Format, by_ratio: bool, max_k: usize, counts_ups: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub mac_id: Wire<In> = Wire::new(8),
        pub role: Wire<In> = Wire::new(2),
        pub by_pilot: Signal<In, Bit>,
        pub crc_ok: Wire<In> = Wire::new(channels),
        pub retransmission: Wire<In> = Wire::new(channels),
        pub needed: Wire<In> = Wire::new(ENERGY_BITS),
        pub most: Wire<In> = Wire::new(ENERGY_BITS),
        pub step: Wire<In> = Wire::new(ENERGY_BITS),
        pub energy: Vec<Wire<In>> = wires(channels, ENERGY_BITS),
        /// With it, `most` and `step` are traffic-to-pilot ratios.
        pub pilot: Vec<Wire<In>> = wires(by_ratio.into(), ENERGY_BITS),
        pub by_power_bits: Vec<Wire<In>> = wires(counts_ups.into(), 1),
        pub power_bits: Vec<Wire<In>> = wires(counts_ups.into(), POWER_BITS),
        pub most_ups: Vec<Wire<In>> = wires(counts_ups.into(), 4),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub transmit: Signal<Out, Bit>,
        pub message: Wire<Out> = Wire::new(max_k),
        pub total: Vec<Wire<Out>> = wires(channels, ENERGY_BITS),
        ledger: Ledger = Ledger::new(channels, ENERGY_BITS, Self::latency(by_ratio, max_k)),
        refused: Flag,
        /// A one for each bit of the message.
        used: Reg = Reg::new(max_k),
        held_role: Reg = Reg::new(2),
        held_by_pilot: Flag,
        held_crc_ok: Reg = Reg::new(channels),
        held_retransmission: Reg = Reg::new(channels),
        held_needed: SignedReg = SignedReg::new(ENERGY_BITS + 1),
        held_most: SignedReg = SignedReg::new(ENERGY_BITS + 1),
        held_step: SignedReg = SignedReg::new(ENERGY_BITS + 1 + fraction),
        /// `most` and `step` as energies.
        ratios: Vec<Ratio> = (0..2 * usize::from(by_ratio)).map(|_| Ratio::new()).collect(),
        held_energy: Vec<Reg> = regs(channels, ENERGY_BITS),
        judge: Vec<Judge> = (0..channels).map(|_| Judge::new()).collect(),
        commands: Optional<Commands> = Optional::when(counts_ups, Commands::new),
        naks: Wire<Local> = Wire::new(channels),
        spoken: Signal<Local, Bit>,
        // The delta: steps are added to the surplus, one per clock, until it is no longer negative.
        judged: Delay<bool> = Delay::new(1, Self::judged(by_ratio)),
        surplus: Wire<Local> = Wire::new(ENERGY_BITS + 1),
        scaled: SignedWire<Local> = SignedWire::new(ENERGY_BITS + 1 + fraction),
        left: SignedReg = SignedReg::new(ENERGY_BITS + 1 + fraction),
        level: Reg = Reg::new(max_k),
        sent: Flag,
        word: Reg = Reg::new(max_k),
        max_k: Constant<Word> = constant(max_k as u64),
        top_level: Constant<Word> = constant(ones(max_k)),
    } with {
        /// 1 if the message is a value, as the bound of a build-time `if`.
        _valued: usize = usize::from(format == Format::Value),
        /// The bits after the point in a step.
        _fraction: usize = fraction,
    } where {
        let fraction = if by_ratio { RATIO_FRACTION } else { 0 };
        let channels = format.channels(max_k);
    }
}

impl Station {
    /// Clocks from a request to its surplus and its step.
    fn judged(by_ratio: bool) -> usize {
        if by_ratio { Ratio::LATENCY + 1 } else { 5 }
    }

    /// Clocks from a request to its result; the next request is taken a clock later.
    pub fn latency(by_ratio: bool, max_k: usize) -> u64 {
        Self::judged(by_ratio) as u64 + (1 << max_k) + 1
    }
}

impl Logic for Station {
    #[hdl_gen]
    fn update(&mut self) {
        self.ledger.in_valid.next = self.in_valid.val();
        self.ledger.mac_id.next = self.mac_id.val();
        self.ledger.refused.next = self.refused.q.val();
        self.ledger.out_ready.next = self.out_ready.val();
        self.in_ready.next = self.ledger.in_ready.val();
        if self.ledger.in_ready.val() {
            self.refused.d.next = !self.k.val().any()
                || (self.k.val() > self.max_k.val())
                || (self.role.val() == 3)
                || !self.needed.val().any();
            self.used.d.next = 1.into();
            for i in 2..(self.message.width() + 1) {
                if self.k.val().get_bits::<3>(0) == i {
                    self.used.d.next = ((1 << i) - 1).into();
                }
            }
            self.held_role.d.next = self.role.val();
            self.held_by_pilot.d.next = self.by_pilot.val();
            self.held_crc_ok.d.next = self.crc_ok.val();
            self.held_retransmission.d.next = self.retransmission.val();
            self.held_needed.d.next = self.needed.val().into();
            self.held_most.d.next = self.most.val().into();
            self.held_step.d.next = self.step.val().into();
        }
        for _present in 0..self.pilot.len() {
            for i in 0..2 {
                self.ratios[i].load.next = self.ledger.in_ready.val();
                self.ratios[i].pilot.next = self.pilot[0].val();
            }
            self.ratios[0].ratio.next = self.most.val();
            self.ratios[1].ratio.next = self.step.val();
            for fraction in self._fraction..(self._fraction + 1) {
                self.held_most.d.next = (self.ratios[0].energy.val() >> fraction).into();
            }
            self.held_step.d.next = self.ratios[1].energy.val().into();
        }

        for _present in 0..self.commands.count() {
            self.commands.load.next = self.ledger.in_ready.val();
            self.commands.wanted.next = self.by_power_bits[0].val().any();
            self.commands.bits.next = self.power_bits[0].val();
            self.commands.most_ups.next = self.most_ups[0].val();
        }

        self.naks.next = 0.into();
        self.spoken.next = false;
        for i in 0..self.judge.len() {
            if self.ledger.in_ready.val() {
                self.held_energy[i].d.next = self.energy[i].val();
            }
            self.judge[i].role.next = self.held_role.q.val();
            self.judge[i].by_pilot.next = self.held_by_pilot.q.val();
            self.judge[i].crc_ok.next = self.held_crc_ok.q.val().get_bit(i);
            for _present in 0..self.commands.count() {
                if self.commands.judges.val() {
                    self.judge[i].crc_ok.next = self.commands.on_target.val();
                }
            }
            self.judge[i].retransmission.next = self.held_retransmission.q.val().get_bit(i);
            self.judge[i].earlier.next = self.ledger.stored[i].val();
            self.judge[i].energy.next = self.held_energy[i].q.val();
            self.judge[i].needed.next = self.held_needed.q.val();
            self.judge[i].most.next = self.held_most.q.val();
            self.total[i].next = 0.into();
            if self.used.q.val().get_bit(i) && !self.ledger.error.val() {
                self.total[i].next = self.judge[i].total.val();
            }
            self.ledger.updated[i].next = self.total[i].val();
            self.naks.next = self.naks.val() | ((!self.judge[i].good.val()).to_bits() << i);
            self.spoken.next = self.spoken.val() || (self.used.q.val().get_bit(i) && self.judge[i].speaks.val());
        }

        self.judged.enable.next = true;
        self.judged.x.next = self.ledger.in_ready.val();
        self.surplus.next = self.judge[0].surplus.val().into();
        for fraction in self._fraction..(self._fraction + 1) {
            self.scaled.next = (self.surplus.val() << fraction).into();
            if self.left.q.val().get_bit(16 + fraction) && (self.level.q.val() != self.top_level.val()) {
                self.left.d.next = self.left.q.val() + self.held_step.q.val();
                self.level.d.next = self.level.q.val() + 1;
            }
        }
        if self.judged.y.val() {
            self.left.d.next = self.scaled.val() + self.held_step.q.val();
            self.level.d.next = 1.into();
            // With nothing missing the lowest level will do, and the sum could pass the register's range.
            if !self.judge[0].surplus.val().get_bit(16) {
                self.left.d.next = 0.into();
            }
        }

        self.sent.d.next = self.spoken.val() && !self.ledger.error.val();
        self.word.d.next = self.naks.val() & self.used.q.val();
        for _valued in 0..self._valued {
            if self.judge[0].recoverable.val() && (self.level.q.val() < self.used.q.val()) {
                self.word.d.next = self.level.q.val() + 1;
            }
        }
        self.out_valid.next = self.ledger.out_valid.val();
        self.error.next = self.ledger.error.val();
        self.transmit.next = self.sent.q.val();
        self.message.next = 0.into();
        if self.sent.q.val() {
            self.message.next = self.word.q.val();
        }
    }
}

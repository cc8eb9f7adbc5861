use super::form::{Checker, Form};
use super::sequences::{Entry, Sequences};
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::Allocation;
use crate::spec::nr::pucch::words::{Ask, HEADER_WORDS, Hops, Identity, Pilots, Place, Terminal, WORD_BITS};

word! {
    /// A sample to store.
    pub struct Arrival {
        pub sample: usize = 0..24,
        pub subcarrier: usize = 24..28,
        pub block: usize = 28..32,
        pub symbol: usize = 32..36,
        pub antenna: bool = 36..37,
        pub valid: bool = 37..38,
    }
}

states!(Step: Take, Header, Samples, Skip, Sort, Check, Offer, Refuse);

block! {
    /// Reads the words of a request: keeps a block's settings, makes its sequences, passes on its samples, and offers
    /// each good query.
    pub struct Intake(formats: [bool; 3]) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Wire<In> = Wire::new(WORD_BITS),
        /// From the queue of answers.
        pub room: Signal<In, Bit>,
        pub settled: Signal<In, Bit>,
        /// The stored block is gone, and all work on it ends.
        pub forget: Signal<Out, Bit>,
        pub form: Net<Out, Form> = Net::new(Form::BITS),
        pub n_prb: Wire<Out> = Wire::new(5),
        pub noise: Wire<Out> = Wire::new(9),
        pub entry: Net<Out, Entry> = Net::new(Entry::BITS),
        pub groups: Vec<Wire<Out>> = wires(2, 5),
        pub sequences_done: Signal<Out, Bit>,
        pub arrival: Net<Out, Arrival> = Net::new(Arrival::BITS),
        /// The symbol that is arriving, and above it the antenna.
        pub position: Wire<Out> = Wire::new(6),
        /// Steady from two clocks before `offer`.
        pub ask: Net<Out, Ask> = Net::new(Ask::BITS),
        pub offer: Signal<Out, Bit>,
        pub taken: Signal<In, Bit>,
        /// The request was bad, and all earlier ones have been answered.
        pub refusal: Signal<Out, Bit>,
        step: Register<Step>,
        held: Reg = Reg::new(WORD_BITS),
        was_last: Flag,
        /// This request began a block; an earlier one left a block.
        in_block: Flag,
        stored: Flag,
        forgetting: Flag,
        /// One bit for each word of the header after the first.
        due: Reg = Reg::new(HEADER_WORDS - 1),
        starting: Flag,
        place: Register<Place>,
        identity: Register<Identity>,
        hops: Register<Hops>,
        terminal: Register<Terminal>,
        pilots: Register<Pilots>,
        query: Register<Ask>,
        checker: Checker = Checker::new(formats, true),
        sequences: Sequences = Sequences::new(formats[2]),
        subcarrier: Reg = Reg::new(4),
        block: Reg = Reg::new(4),
        symbol: Reg = Reg::new(4),
        antenna: Reg = Reg::new(2),
        next_block: Reg = Reg::new(5),
        next_symbol: Reg = Reg::new(4),
        // What ends with the twelfth subcarrier. They have eleven clocks to settle.
        ends_symbol: Flag,
        ends_antenna: Flag,
        ends_all: Flag,
        twelfth: Flag,
        arrived: Register<Arrival>,
        offering: Flag,
        refusing: Flag,
    }
}

impl Intake {
    /// Clocks from a block's first word to its first sample.
    pub const FIRST_SAMPLE: u64 = HEADER_WORDS as u64 + 1;
    /// From a query's word to its offer, and to the next request if that is taken at once.
    pub const OFFER: u64 = 3;

    /// From a block's first word to `sequences_done`.
    pub fn sequence_clocks(allocation: &Allocation) -> u64 {
        Self::FIRST_SAMPLE + Sequences::clocks(allocation)
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        self.checker.place.next = self.place.q.val();
        self.checker.terminal.next = self.terminal.q.val();
        self.checker.ask.next = self.query.q.val();
        self.sequences.reset.next = self.forgetting.q.val();
        self.sequences.start.next = self.starting.q.val();
        self.sequences.format2.next = self.checker.form.val().format2;
        self.sequences.place.next = self.place.q.val();
        self.sequences.identity.next = self.identity.q.val();
        self.sequences.hops.next = self.hops.q.val();
        self.sequences.terminal.next = self.terminal.q.val();
        self.sequences.pilots.next = self.pilots.q.val();

        if self.due.q.val().get_bit(0) {
            self.identity.d.next = self.word.val().into();
        }
        if self.due.q.val().get_bit(1) {
            self.hops.d.next = self.word.val().into();
        }
        if self.due.q.val().get_bit(2) {
            self.terminal.d.next = self.word.val().into();
        }
        if self.due.q.val().get_bit(3) {
            self.pilots.d.next = self.word.val().into();
        }

        self.next_block.d.next = self.block.q.val() + 1;
        self.next_symbol.d.next = self.symbol.q.val() + 1;
        self.ends_symbol.d.next =
            !self.checker.form.val().format2 || (self.next_block.q.val() == self.terminal.q.val().n_prb);
        self.ends_antenna.d.next =
            self.ends_symbol.q.val() && (self.next_symbol.q.val() == self.place.q.val().n_symbols);
        self.ends_all.d.next =
            self.ends_antenna.q.val() && (self.antenna.q.val().get_bit(0) || !self.place.q.val().two_antennas);
        self.arrived.d.next.sample = self.word.val().into();
        self.arrived.d.next.subcarrier = self.subcarrier.q.val().into();
        self.arrived.d.next.block = self.block.q.val().into();
        self.arrived.d.next.symbol = self.symbol.q.val().into();
        self.arrived.d.next.antenna = self.antenna.q.val().get_bit(0);
        self.arrived.d.next.valid = (self.step.q.val() == Step::Samples) && self.in_valid.val();
        if (self.step.q.val() == Step::Samples) && self.in_valid.val() {
            self.subcarrier.d.next = self.subcarrier.q.val() + 1;
            self.twelfth.d.next = self.subcarrier.q.val() == 10;
            if self.twelfth.q.val() {
                self.subcarrier.d.next = 0.into();
                self.block.d.next = self.next_block.q.val();
                if self.ends_symbol.q.val() {
                    self.block.d.next = 0.into();
                    self.symbol.d.next = self.next_symbol.q.val();
                }
                if self.ends_antenna.q.val() {
                    self.symbol.d.next = 0.into();
                    self.antenna.d.next = self.antenna.q.val() + 1;
                }
            }
        }
        if self.forgetting.q.val() {
            self.subcarrier.d.next = 0.into();
            self.twelfth.d.next = false;
            self.block.d.next = 0.into();
            self.symbol.d.next = 0.into();
            self.antenna.d.next = 0.into();
        }

        self.in_ready.next = false;
        self.forgetting.d.next = false;
        self.starting.d.next = false;
        self.refusing.d.next = false;
        match self.step.q.val() {
            Step::Take => {
                self.in_ready.next = true;
                self.held.d.next = self.word.val();
                self.query.d.next = self.word.val().into();
                self.was_last.d.next = self.in_last.val();
                if self.in_valid.val() {
                    self.step.d.next = Step::Sort;
                }
            }
            Step::Sort => {
                if self.in_block.q.val() || !self.query.q.val().starts_block {
                    self.step.d.next = Step::Skip;
                    if self.was_last.q.val() {
                        self.step.d.next = Step::Check;
                    }
                } else if self.settled.val() {
                    self.place.d.next = self.held.q.val().into();
                    self.forgetting.d.next = true;
                    self.in_block.d.next = true;
                    self.stored.d.next = false;
                    self.step.d.next = Step::Refuse;
                    if !self.was_last.q.val() {
                        self.due.d.next = 1.into();
                        self.step.d.next = Step::Header;
                    }
                }
            }
            Step::Header => {
                self.in_ready.next = true;
                if self.in_valid.val() {
                    self.due.d.next = self.due.q.val() << 1;
                    if self.in_last.val() {
                        self.step.d.next = Step::Refuse;
                    } else if self.due.q.val().get_bit(3) {
                        self.starting.d.next = true;
                        self.step.d.next = Step::Samples;
                    }
                }
            }
            Step::Samples => {
                self.in_ready.next = true;
                if self.in_valid.val() && self.in_last.val() {
                    self.step.d.next = Step::Refuse;
                } else if self.in_valid.val() && self.twelfth.q.val() && self.ends_all.q.val() {
                    self.step.d.next = Step::Take;
                }
            }
            Step::Skip => {
                self.in_ready.next = true;
                if self.in_valid.val() && self.in_last.val() {
                    self.step.d.next = Step::Refuse;
                }
            }
            Step::Check => {
                if !(self.stored.q.val() || self.in_block.q.val())
                    || self.query.q.val().starts_block
                    || self.checker.bad_allocation.val()
                    || self.checker.bad_resource.val()
                {
                    self.step.d.next = Step::Refuse;
                } else if self.room.val() {
                    self.offering.d.next = true;
                    self.step.d.next = Step::Offer;
                }
            }
            Step::Offer => {
                self.stored.d.next = true;
                self.in_block.d.next = false;
                if self.taken.val() {
                    self.offering.d.next = false;
                    self.step.d.next = Step::Take;
                }
            }
            _ => {
                self.forgetting.d.next = self.in_block.q.val();
                if self.settled.val() && self.room.val() {
                    self.refusing.d.next = true;
                    self.in_block.d.next = false;
                    self.step.d.next = Step::Take;
                }
            }
        }
        if self.reset.val() {
            self.step.d.next = Step::Take;
            self.due.d.next = 0.into();
            self.in_block.d.next = false;
            self.stored.d.next = false;
            self.forgetting.d.next = true;
            self.offering.d.next = false;
            self.refusing.d.next = false;
        }

        self.forget.next = self.forgetting.q.val();
        self.form.next = self.checker.form.val();
        self.n_prb.next = self.terminal.q.val().n_prb.into();
        self.noise.next = self.identity.q.val().noise.into();
        self.entry.next = self.sequences.entry.val();
        for hop in 0..2 {
            self.groups[hop].next = self.sequences.groups[hop].val();
        }
        self.sequences_done.next = self.sequences.done.val();
        self.arrival.next = self.arrived.q.val();
        self.position.next = (self.antenna.q.val() << 4) | self.symbol.q.val();
        self.ask.next = self.query.q.val();
        self.offer.next = self.offering.q.val();
        self.refusal.next = self.refusing.q.val();
    }
}

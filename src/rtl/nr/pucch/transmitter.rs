use super::element_bits::ElementBits;
use super::form::Checker;
use super::sequences::Sequences;
use super::{listed, table};
use crate::rtl::encoder::Encoder;
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::words::{Ask, Hops, Identity, Pilots, Place, Sample, Terminal};
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::MAX_K;
use crate::spec::reed_muller::rm32;

/// Every phase that an element of a cover has, as a fraction of a turn.
#[rustfmt::skip]
const FRACTIONS: [(usize, usize); 16] = [
    (0, 1), (1, 2), (1, 3), (2, 3), (1, 6), (5, 6), (1, 5), (2, 5), (3, 5), (4, 5),
    (1, 7), (2, 7), (3, 7), (4, 7), (5, 7), (6, 7),
];

word! {
    /// A symbol of an allocation.
    struct Symbol {
        symbol: usize = 0..4,
        n_symbols: usize = 4..8,
        hopping: bool = 8..9,
    }
}

word! {
    /// An element of a cover.
    struct Chip {
        m: usize = 0..3,
        length: usize = 3..6,
        cover: usize = 6..9,
    }
}

word! {
    /// A message of format 0 or 1.
    struct Message {
        bits: usize = 0..2,
        n_bits: usize = 2..4,
        sr: bool = 4..5,
    }
}

/// The symbol's `Chip`, with its hop in the place of the cover.
fn chip(Symbol { symbol, n_symbols, hopping }: Symbol) -> usize {
    let allocation = Allocation { n_symbols, hopping, ..Allocation::default() };
    let (hop, spread) = (allocation.hop(symbol), allocation.cover_symbols(allocation.hop(symbol), symbol % 2));
    Chip { m: (symbol / 2).saturating_sub(spread.start), length: spread.len(), cover: hop }.pack() as usize
}

fn fraction(Chip { m, length, cover }: Chip) -> usize {
    let phase = cover_phase(length.max(1), cover, m);
    FRACTIONS.iter().position(|&(part, whole)| part * length == phase * whole).unwrap_or(0)
}

/// For 24ths of a turn, and above them a fraction's number.
fn sample(key: usize) -> usize {
    let (part, whole) = FRACTIONS[key / 32];
    let [i, q] = element((key % 32) as f64 / 24.0 + part as f64 / whole as f64);
    Sample { i, q }.pack() as usize
}

/// The stages from the counters to the output.
const DEPTH: usize = 7;

states!(Step: Take, Settle, Check, Wait, Send);

block! {
    /// The transmitter: settings and a message in, a packet of resource elements out, one per clock.
    ///
    /// A phase is a sum of eighths, twelfths and the cover's fraction of a turn, and one table has every such sum.
    pub struct Transmitter {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub format: Wire<In> = Wire::new(2),
        pub slot: Wire<In> = Wire::new(7),
        pub start_symbol: Wire<In> = Wire::new(4),
        pub n_symbols: Wire<In> = Wire::new(4),
        pub hopping: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub n_id: Wire<In> = Wire::new(10),
        pub n_prb: Wire<In> = Wire::new(5),
        pub prb: Wire<In> = Wire::new(12),
        pub prb_hop: Wire<In> = Wire::new(12),
        pub n_id0: Wire<In> = Wire::new(16),
        pub rnti: Wire<In> = Wire::new(16),
        pub shift: Wire<In> = Wire::new(4),
        pub cover: Wire<In> = Wire::new(3),
        pub n_bits: Wire<In> = Wire::new(4),
        pub bits: Wire<In> = Wire::new(MAX_K),
        pub sr: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub i: SignedWire<Out> = SignedWire::new(SAMPLE_BITS),
        pub q: SignedWire<Out> = SignedWire::new(SAMPLE_BITS),
        step: Register<Step>,
        taking: Flag,
        settled: Flag,
        // The request, and what follows from it alone.
        place: Register<Place>,
        identity: Register<Identity>,
        hops: Register<Hops>,
        terminal: Register<Terminal>,
        pilots: Register<Pilots>,
        ask: Register<Ask>,
        message: Reg = Reg::new(MAX_K),
        request: Flag,
        checker: Checker = Checker::new([true; 3], false),
        sequences: Sequences = Sequences::new(true),
        refused: Flag,
        silent: Flag,
        used: Reg = Reg::new(MAX_K),
        encoder: Encoder = Encoder::new(&rm32()),
        codeword: Reg = Reg::new(32),
        short: Net<Local, Message> = Net::new(Message::BITS),
        /// Format 0's m_cs for each message.
        message_shifts: Rom = table(|m: Message| message_shift(m.n_bits, m.bits as u64, m.sr).unwrap_or(0)).in_logic(),
        /// Format 1's data symbol for each message, in eighths of a turn.
        data_phases: Rom = table(|m: Message| qpsk_phase(data_bits(m.n_bits, m.bits as u64))).in_logic(),
        own_shift: Reg = Reg::new(5),
        // The element that is being made.
        sending: Flag,
        subcarrier: Reg = Reg::new(4),
        block: Reg = Reg::new(4),
        symbol: Reg = Reg::new(4),
        next_block: Reg = Reg::new(5),
        next_symbol: Reg = Reg::new(4),
        last_block: Flag,
        last_symbol: Flag,
        ending: Signal<Local, Bit>,
        valid: Delay<bool> = Delay::new(1, DEPTH),
        last: Delay<bool> = Delay::new(1, DEPTH),
        // Its twelfths of a turn.
        cell_shifts: Ram<Word> = Ram::new(8, 4),
        /// The remainder by 12.
        remainder: Rom = listed(8, |byte| byte % SUBCARRIERS),
        both_shifts: Reg = Reg::new(6),
        early_subcarrier: Delay<Word> = Delay::new(4, 1),
        late_subcarrier: Delay<Word> = Delay::new(4, 2),
        /// A shift times a subcarrier, mod 12.
        twelfths: Rom = listed(10, |key| key / 16 * (key % 16) % SUBCARRIERS),
        // Its eighths.
        /// phi, by group and subcarrier.
        base: Rom = listed(9, |key| base_phase(key / 16 % GROUPS, key % 16 % SUBCARRIERS)),
        is_data: Delay<bool> = Delay::new(1, 2),
        modulated: Reg = Reg::new(3),
        element_bits: ElementBits,
        /// The eighths of each QPSK symbol.
        qpsk: Rom = listed(2, |bits| qpsk_phase(bits as u64)).in_logic(),
        eighths: Reg = Reg::new(3),
        // Its cover.
        position: Net<Local, Symbol> = Net::new(Symbol::BITS),
        /// Each symbol's place in its cover, and its hop.
        chips: Rom = table(chip),
        own_chip: Net<Local, Chip> = Net::new(Chip::BITS),
        /// The number in `FRACTIONS` of each element of each cover.
        fractions: Rom = table(fraction),
        late_fraction: Delay<Word> = Delay::new(4, 3),
        /// The 24ths in so many twelfths and eighths.
        sum: Rom = listed(7, |key| (2 * (key / 8) + 3 * (key % 8)) % 24).in_logic(),
        /// I and Q of each phase.
        samples: Rom = listed(9, sample),
        result: Register<Sample>,
        all: Constant<Word> = constant(ones(MAX_K)),
    }
}

impl Transmitter {
    /// Clocks from a request to its first element. The next is taken a clock after the last.
    pub fn latency(allocation: &Allocation) -> u64 {
        4 + Sequences::clocks(allocation) + DEPTH as u64
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.taking.q.val();
        if self.taking.q.val() {
            self.place.d.next = false.into();
            self.place.d.next.format = self.format.val().into();
            self.place.d.next.slot = self.slot.val().into();
            self.place.d.next.start_symbol = self.start_symbol.val().into();
            self.place.d.next.n_symbols = self.n_symbols.val().into();
            self.place.d.next.hopping = self.hopping.val();
            self.place.d.next.group_hopping = self.group_hopping.val();
            self.identity.d.next = self.n_id.val().into();
            self.hops.d.next.prb = self.prb.val().into();
            self.hops.d.next.prb_hop = self.prb_hop.val().into();
            self.terminal.d.next.rnti = self.rnti.val().into();
            self.terminal.d.next.n_prb = self.n_prb.val().into();
            self.pilots.d.next = self.n_id0.val().into();
            self.ask.d.next = false.into();
            self.ask.d.next.shift = self.shift.val().into();
            self.ask.d.next.cover = self.cover.val().into();
            self.ask.d.next.n_bits = self.n_bits.val().into();
            self.message.d.next = self.bits.val();
            self.request.d.next = self.sr.val();
        }
        self.checker.place.next = self.place.q.val();
        self.checker.terminal.next = self.terminal.q.val();
        self.checker.ask.next = self.ask.q.val();
        self.refused.d.next = self.checker.bad_allocation.val() || self.checker.bad_resource.val();
        self.silent.d.next = self.refused.q.val() || ((self.ask.q.val().n_bits == 0) && !self.request.q.val());
        self.sequences.reset.next = self.taking.q.val();
        self.sequences.start.next = self.step.q.val() == Step::Check;
        self.sequences.format2.next = self.checker.form.val().format2;
        self.sequences.place.next = self.place.q.val();
        self.sequences.identity.next = self.identity.q.val();
        self.sequences.hops.next = self.hops.q.val();
        self.sequences.terminal.next = self.terminal.q.val();
        self.sequences.pilots.next = self.pilots.q.val();

        self.used.d.next = self.message.q.val() & !(self.all.val() << self.ask.q.val().n_bits);
        self.encoder.message.next = self.used.q.val();
        self.codeword.d.next = self.encoder.codeword.val();
        self.short.next = self.used.q.val().into();
        self.short.next.n_bits = self.ask.q.val().n_bits;
        self.short.next.sr = self.request.q.val();
        self.message_shifts.enable.next = true;
        self.message_shifts.address.next = self.short.val().into();
        self.data_phases.enable.next = true;
        self.data_phases.address.next = self.short.val().into();
        self.own_shift.d.next = self.ask.q.val().shift.into();
        if self.checker.form.val().format0 {
            self.own_shift.d.next = self.message_shifts.data.val() + self.ask.q.val().shift;
        }

        self.next_block.d.next = self.block.q.val() + 1;
        self.next_symbol.d.next = self.symbol.q.val() + 1;
        self.last_block.d.next =
            !self.checker.form.val().format2 || (self.next_block.q.val() == self.terminal.q.val().n_prb);
        self.last_symbol.d.next = self.next_symbol.q.val() == self.place.q.val().n_symbols;
        self.ending.next = self.refused.q.val()
            || ((self.subcarrier.q.val() == 11) && self.last_block.q.val() && self.last_symbol.q.val());
        if !self.sending.q.val() {
            self.subcarrier.d.next = 0.into();
            self.block.d.next = 0.into();
            self.symbol.d.next = 0.into();
        } else if self.out_ready.val() {
            self.sending.d.next = !self.ending.val();
            self.subcarrier.d.next = self.subcarrier.q.val() + 1;
            if self.subcarrier.q.val() == 11 {
                self.subcarrier.d.next = 0.into();
                self.block.d.next = self.next_block.q.val();
                if self.last_block.q.val() {
                    self.block.d.next = 0.into();
                    self.symbol.d.next = self.next_symbol.q.val();
                }
            }
        }
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.sending.q.val();
        self.last.x.next = self.ending.val();

        self.settled.d.next = self.step.q.val() == Step::Settle;
        match self.step.q.val() {
            Step::Take => {
                if self.in_valid.val() {
                    self.taking.d.next = false;
                    self.step.d.next = Step::Settle;
                }
            }
            Step::Settle => {
                if self.settled.q.val() {
                    self.step.d.next = Step::Check;
                }
            }
            Step::Check => self.step.d.next = Step::Wait,
            Step::Wait => {
                if self.sequences.done.val() || self.refused.q.val() {
                    self.sending.d.next = true;
                    self.step.d.next = Step::Send;
                }
            }
            _ => {
                if self.out_ready.val() && self.valid.y.val() && self.last.y.val() {
                    self.taking.d.next = true;
                    self.step.d.next = Step::Take;
                }
            }
        }
        if self.reset.val() {
            self.step.d.next = Step::Take;
            self.taking.d.next = true;
            self.sending.d.next = false;
        }

        self.cell_shifts.write_enable.next = self.sequences.entry.val().valid && (self.sequences.entry.val().run == 0);
        self.cell_shifts.write_address.next = self.sequences.entry.val().index.into();
        self.cell_shifts.write_data.next = self.sequences.entry.val().byte.into();
        self.cell_shifts.read_enable.next = self.out_ready.val();
        self.cell_shifts.read_address.next = self.symbol.q.val();
        self.remainder.address.next = self.cell_shifts.read_data.val();
        self.early_subcarrier.x.next = self.subcarrier.q.val();
        self.late_subcarrier.x.next = self.early_subcarrier.y.val();
        self.twelfths.address.next = (self.both_shifts.q.val() << 4) | self.late_subcarrier.y.val();

        self.position.next.symbol = self.symbol.q.val().into();
        self.position.next.n_symbols = self.place.q.val().n_symbols;
        self.position.next.hopping = self.place.q.val().hopping;
        self.chips.address.next = self.position.val().into();
        self.own_chip.next = self.chips.data.val().into();
        self.base.address.next = (self.sequences.groups[0].val() << 4) | self.early_subcarrier.y.val();
        if self.own_chip.val().cover == 1 {
            self.base.address.next = (self.sequences.groups[1].val() << 4) | self.early_subcarrier.y.val();
        }
        self.own_chip.next.cover = self.ask.q.val().cover;
        self.fractions.address.next = self.own_chip.val().into();
        self.late_fraction.x.next = 0.into();
        if self.checker.form.val().format1 {
            self.late_fraction.x.next = self.fractions.data.val();
        }
        self.is_data.x.next = self.checker.form.val().format1 && self.symbol.q.val().get_bit(0);

        self.element_bits.entry.next = self.sequences.entry.val();
        self.element_bits.n_prb.next = self.terminal.q.val().n_prb.into();
        self.element_bits.codeword.next = self.codeword.q.val();
        self.element_bits.second_symbol.next = self.symbol.q.val().get_bit(0);
        self.element_bits.block.next = self.block.q.val();
        self.element_bits.subcarrier.next = self.subcarrier.q.val();
        self.qpsk.address.next = self.element_bits.bits.val();

        self.sum.address.next = (self.twelfths.data.val() << 3) | self.eighths.q.val();
        if self.checker.form.val().format2 {
            self.sum.address.next = self.qpsk.data.val();
        }
        self.samples.address.next = (self.late_fraction.y.val() << 5) | self.sum.data.val();
        if self.out_ready.val() {
            self.both_shifts.d.next = self.remainder.data.val() + self.own_shift.q.val();
            self.modulated.d.next = self.base.data.val();
            if self.is_data.y.val() {
                self.modulated.d.next = self.base.data.val() + self.data_phases.data.val();
            }
            self.eighths.d.next = self.modulated.q.val();
            self.result.d.next = self.samples.data.val().into();
            if self.silent.q.val() {
                self.result.d.next = false.into();
            }
        }
        self.out_valid.next = self.valid.y.val();
        self.out_last.next = self.last.y.val();
        self.error.next = self.refused.q.val();
        self.i.next = self.result.q.val().i.into();
        self.q.next = self.result.q.val().q.into();
    }
}

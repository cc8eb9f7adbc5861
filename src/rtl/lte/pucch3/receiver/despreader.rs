use super::walker::{Stride, Walker};
use crate::rtl::lte::pucch3::tables::Phase;
use crate::rtl::lte::pucch3::waveform::Waveform;
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::signal::Rotator;
use crate::spec::lte::pucch::{SAMPLE_BITS, data_symbols, pilot_symbols};
use crate::spec::lte::pucch3::TURN;
use crate::spec::lte::pucch3::receiver::CORDIC_STAGES;
use crate::spec::lte::pucch3::words::SampleWord;
use crate::spec::signal::{Multiplier, Rotation};

const TURNED_BITS: usize = SAMPLE_BITS + 2;
pub const SUM_BITS: usize = TURNED_BITS + 2;
pub const CHANNEL_BITS: usize = TURNED_BITS + 4;
/// Clocks from a stride to its turned sample.
const DEPTH: usize = 1 + Waveform::LATENCY + Rotator::latency(CORDIC_STAGES);

word! {
    /// A sample's place.
    pub struct Address {
        pub subcarrier: usize = 0..4,
        pub symbol: usize = 4..7,
        pub slot: bool = 7..8,
        pub antenna: bool = 8..9,
    }
}

word! {
    /// A term of a sum over symbols.
    struct Summand {
        term: usize = 0..3,
        data: bool = 3..4,
        extended: bool = 4..5,
    }
}

/// The extended cyclic prefix has one reference symbol, which is read twice.
fn symbol(Summand { term, data, extended }: Summand) -> usize {
    let symbols = if data { data_symbols(true, extended) } else { pilot_symbols(true, extended) };
    symbols[term % symbols.len()]
}

fn rotation(multiplier: Multiplier) -> Rotation {
    let turns = (0..1 << Phase::BITS).map(|word| Phase::unpack(word).steps() as f64 / TURN as f64);
    Rotation::new(multiplier, CORDIC_STAGES, turns)
}

block! {
    /// Stores a block, and reads it with one resource's phases undone, summing over the symbols of each subcarrier.
    ///
    /// The second reference symbol is turned by half a turn more, so their sum is their difference.
    pub struct Despreader(multiplier: Multiplier) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub write: Signal<In, Bit>,
        pub write_address: Net<In, Address>,
        pub sample: Net<In, SampleWord>,
        pub start: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        /// Asks the waveform for a phase.
        pub place: Net<Out, Address>,
        pub negated: Signal<Out, Bit>,
        pub phase: Net<In, Phase>,
        pub empty: Signal<In, Bit>,
        /// What the sums take in on this clock.
        pub stride: Net<Out, Stride>,
        /// Of the subcarrier's terms so far.
        pub sum: Vec<SignedWire<Out>> = wires(2, SUM_BITS),
        /// Of all the branch's reference elements, a clock after the pause that follows them.
        pub channel: Vec<SignedWire<Out>> = wires(2, CHANNEL_BITS),
        samples: Ram<SampleWord> = Ram::new(SampleWord::BITS, Address::BITS),
        reader: Walker,
        /// The symbol of each term.
        symbols: Mapper<Summand> = Mapper::numbers(3, symbol).in_logic(),
        asked: Register<Stride>,
        address: Delay<Address> = Delay::by(Waveform::LATENCY),
        muted: Flag,
        rotator: Rotator = Rotator::new(SAMPLE_BITS, &rotation(multiplier)),
        /// Walking again costs less than carrying the strides through the rotator.
        started: Delay<bool> = Delay::new(1, DEPTH),
        adder: Walker,
        sign: SignedWire<Local> = SignedWire::new(1),
        sums: Vec<SignedReg> = regs(2, SUM_BITS),
        /// A reference element, without its half turn.
        shares: Vec<SignedReg> = regs(2, TURNED_BITS),
        opens: Flag,
        channels: Vec<SignedReg> = regs(2, CHANNEL_BITS),
    }
}

impl Despreader {
    /// Clocks from `start` to the first `stride`.
    pub const LATENCY: usize = DEPTH + 1;
}

impl Logic for Despreader {
    #[hdl_gen]
    fn update(&mut self) {
        self.samples.write_enable.next = self.write.val();
        self.samples.write_address.next = self.write_address.val().into();
        self.samples.write_data.next = self.sample.val();

        self.reader.start.next = self.start.val();
        self.reader.two_antennas.next = self.two_antennas.val();
        self.symbols.key.next.term = self.reader.stride.val().term;
        self.symbols.key.next.data = self.reader.stride.val().data;
        self.symbols.key.next.extended = self.extended.val();
        self.asked.d.next = self.reader.stride.val();
        self.place.next.subcarrier = self.asked.q.val().subcarrier;
        self.place.next.symbol = self.symbols.value.val().into();
        self.place.next.slot = self.asked.q.val().slot;
        self.place.next.antenna = self.asked.q.val().antenna;
        self.negated.next = !self.asked.q.val().data && (self.asked.q.val().term == 1);

        self.address.x.next = self.place.val();
        self.samples.read_enable.next = true;
        self.samples.read_address.next = self.address.y.val().into();
        self.muted.d.next = self.empty.val();
        self.rotator.phase.next = self.phase.val().into();
        self.rotator.sample[0].next = self.samples.read_data.val().i.into();
        self.rotator.sample[1].next = self.samples.read_data.val().q.into();
        self.rotator.muted.next = self.muted.q.val();

        self.started.clear.next = self.reset.val();
        self.started.x.next = self.start.val();
        self.adder.start.next = self.started.y.val();
        self.adder.two_antennas.next = self.two_antennas.val();
        self.stride.next = self.adder.stride.val();
        self.sign.next = self.adder.stride.val().term.to_bits().into();
        self.opens.d.next = (self.adder.stride.val().term == 0) && (self.adder.stride.val().subcarrier == 0);
        for p in 0..2 {
            self.sums[p].d.next = self.sums[p].q.val() + self.rotator.turned[p].val();
            if self.adder.stride.val().term == 0 {
                self.sums[p].d.next = self.rotator.turned[p].val();
            }
            self.shares[p].d.next = (self.rotator.turned[p].val() + self.sign.val()) ^ self.sign.val();
            self.channels[p].d.next = self.channels[p].q.val() + self.shares[p].q.val();
            if self.opens.q.val() {
                self.channels[p].d.next = self.shares[p].q.val();
            }
            self.sum[p].next = self.sums[p].q.val();
            self.channel[p].next = self.channels[p].q.val();
        }
    }
}

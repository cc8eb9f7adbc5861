use super::coder::Coder;
use super::tables::{LENGTH_BITS, Phase, Size, sizes};
use super::waveform::Waveform;
use crate::rtl::lte::pucch::{cursor::Cursor, divider::Divider, hopping::Hopping};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::{BANDWIDTHS, Cell, SUBCARRIERS};
use crate::spec::lte::pucch3::words::CellWord;
use crate::spec::lte::pucch3::{CODE_BITS, ELEMENT_BITS, MAX_BITS, RESOURCE_BITS, TERM_FRACTION, TURN, term};

/// Clocks from the divider's `done` to the verdict on the request.
const CHECKS: usize = 3;
/// Clocks from the cursor to the output.
const DEPTH: usize = Waveform::LATENCY + 4;
const TERM_BITS: usize = 14;

word! {
    /// Term `t` of the DFT's bin `k`, and the bits of its QPSK symbol.
    struct Product {
        t: usize = 0..4,
        k: usize = 4..8,
        pair: usize = 8..10,
    }
}

word! {
    /// A term's phase, which is always an odd number of eighths besides its thirds and fifths.
    struct Point {
        quarters: usize = 0..2,
        /// Up to 4.
        thirds: usize = 2..5,
        fifths: usize = 5..8,
        pilot: bool = 8..9,
    }
}

word! {
    /// A term.
    struct Parts {
        i: i64 = 0..TERM_BITS,
        q: i64 = TERM_BITS..2 * TERM_BITS,
    }
}

word! {
    /// What travels beside a term.
    struct Tag {
        /// It ends an element, and the packet.
        closes: bool = 0..1,
        last: bool = 1..2,
        /// Its element has more terms.
        continues: bool = 2..3,
        /// Its slot lies at the band's lower edge.
        low: bool = 3..4,
    }
}

fn product(Product { t, k, pair }: Product) -> Phase {
    Phase::of(TURN / 8 + TURN / 4 * [0, 1, 3, 2][pair] + (TURN - TURN / SUBCARRIERS) * t * k)
}

fn point(Point { quarters, thirds, fifths, pilot }: Point) -> Parts {
    let [i, q] = term(Phase { sixteenths: 4 * quarters + 2, thirds, fifths }.steps(), pilot);
    Parts { i, q }
}

block! {
    /// The transmitter of format 3: the settings of a subframe in one beat; its resource elements out.
    ///
    /// Every term of the DFT has the same magnitude, so an element is the sum of 12 points from a table, one a clock.
    pub struct Transmitter {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub n_prb: Wire<In> = Wire::new(7),
        pub n_pucch: Wire<In> = Wire::new(RESOURCE_BITS),
        pub rnti: Wire<In> = Wire::new(16),
        pub n_bits: Wire<In> = Wire::new(LENGTH_BITS),
        pub bits: Wire<In> = Wire::new(CODE_BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub prb: Wire<Out> = Wire::new(7),
        pub i: SignedWire<Out> = SignedWire::new(ELEMENT_BITS),
        pub q: SignedWire<Out> = SignedWire::new(ELEMENT_BITS),
        // The request.
        cell: Register<CellWord>,
        held_n_prb: Reg = Reg::new(7),
        held_resource: Reg = Reg::new(RESOURCE_BITS),
        held_rnti: Reg = Reg::new(16),
        held_n_bits: Reg = Reg::new(LENGTH_BITS),
        held_bits: Reg = Reg::new(CODE_BITS),
        /// What follows from each `n_bits`.
        sizes: Mapper<Word, Size> = sizes(),
        message: Reg = Reg::new(MAX_BITS),
        /// The scrambling, plus a raw codeword.
        flips: Reg = Reg::new(CODE_BITS),
        idle: Flag,
        tune: Flag,
        sending: Flag,
        bad_band: Flag,
        bad: Flag,
        checked: Delay<bool> = Delay::new(1, CHECKS),
        /// The block counted from the top of the band; negative if the band is too narrow.
        upper: Reg = Reg::new(9),
        waveform: Waveform,
        cursor: Cursor,
        t: Reg = Reg::new(4),
        last_term: Flag,
        symbol: Delay<Word> = Delay::new(5, Waveform::LATENCY - 1 - Coder::LATENCY),
        coder: Coder,
        place: Delay<Product> = Delay::by(Waveform::LATENCY - 1),
        /// The phase of a QPSK symbol times a twiddle factor.
        products: Mapper<Product, Phase> = Mapper::of(product),
        sixteenths: Wire<Local> = Wire::new(4),
        point: Register<Point>,
        /// The term at each phase.
        points: Mapper<Point, Parts> = Mapper::of(point),
        empty: Delay<bool> = Delay::new(1, 2),
        terms: Vec<SignedReg> = regs(2, TERM_BITS),
        kept: SignedWire<Local> = SignedWire::new(ELEMENT_BITS + TERM_FRACTION),
        sums: Vec<SignedReg> = regs(2, ELEMENT_BITS + TERM_FRACTION),
        tag: Delay<Tag> = Delay::by(DEPTH),
        narrowest: Constant<Word> = constant(*BANDWIDTHS.start() as u64),
        widest: Constant<Word> = constant(*BANDWIDTHS.end() as u64),
        all: Constant<Word> = constant(ones(MAX_BITS)),
        half: Constant<Int> = Constant::new(Int(1 << (TERM_FRACTION - 1))),
    } with {
        _fraction: usize = TERM_FRACTION,
    }
}

impl Transmitter {
    /// Clocks from a good request to its last element.
    pub fn latency(cell: &Cell) -> u64 {
        1 + Hopping::latency(cell) + Divider::LATENCY + (CHECKS + DEPTH + SUBCARRIERS * cell.elements()) as u64
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.idle.q.val();
        self.tune.d.next = self.idle.q.val() && self.in_valid.val();
        if self.idle.q.val() {
            self.idle.d.next = !self.in_valid.val();
            self.cell.d.next = false.into();
            self.cell.d.next.cell_id = self.cell_id.val().into();
            self.cell.d.next.subframe = self.subframe.val().into();
            self.cell.d.next.extended_cp = self.extended_cp.val();
            self.cell.d.next.group_hopping = self.group_hopping.val();
            self.cell.d.next.shortened = self.shortened.val();
            self.held_n_prb.d.next = self.n_prb.val();
            self.held_resource.d.next = self.n_pucch.val();
            self.held_rnti.d.next = self.rnti.val();
            self.held_n_bits.d.next = self.n_bits.val();
            self.held_bits.d.next = self.bits.val();
        }
        self.sizes.enable.next = true;
        self.sizes.key.next = self.held_n_bits.q.val();
        self.message.d.next = self.held_bits.q.val() & !(self.all.val() << self.held_n_bits.q.val());
        self.flips.d.next = self.waveform.scrambling.val();
        if self.sizes.value.val().twice {
            self.flips.d.next = self.waveform.scrambling.val()
                ^ (self.held_bits.q.val().get_bits::<24>(0) | (self.held_bits.q.val() << 24));
        } else if self.sizes.value.val().raw {
            self.flips.d.next = self.waveform.scrambling.val() ^ self.held_bits.q.val();
        }

        self.waveform.cell.next = self.cell.q.val();
        self.waveform.resource.next = self.held_resource.q.val();
        self.waveform.rnti.next = self.held_rnti.q.val();
        self.waveform.delay.next = 0.into();
        self.waveform.tune.next = self.tune.q.val();
        self.waveform.locate.next = self.waveform.tuned.val();
        self.upper.d.next = self.held_n_prb.q.val() + !(self.waveform.block.val() >> 1);
        self.bad_band.d.next =
            (self.held_n_prb.q.val() < self.narrowest.val()) || (self.held_n_prb.q.val() > self.widest.val());
        self.bad.d.next = self.waveform.bad.val()
            || self.bad_band.q.val()
            || self.upper.q.val().get_bit(8)
            || !self.sizes.found.val();
        self.checked.enable.next = true;
        self.checked.clear.next = self.reset.val();
        self.checked.x.next = self.waveform.located.val();

        self.cursor.clear.next = !self.sending.q.val();
        self.cursor.step.next = self.out_ready.val() && self.last_term.q.val();
        self.cursor.extended.next = self.cell.q.val().extended_cp;
        self.tag.clear.next = self.reset.val();
        self.tag.x.next.closes = self.sending.q.val() && (self.last_term.q.val() || self.bad.q.val());
        self.tag.x.next.last = (self.last_term.q.val() && self.cursor.last.val()) || self.bad.q.val();
        self.tag.x.next.continues = self.sending.q.val() && !self.last_term.q.val();
        self.tag.x.next.low = self.cursor.slot.val() == self.waveform.block.val().get_bit(0);
        if self.out_ready.val() {
            self.t.d.next = self.t.q.val() + 1;
            self.last_term.d.next = self.t.q.val() == 10;
            if self.last_term.q.val() {
                self.t.d.next = 0.into();
            }
            if (self.last_term.q.val() && self.cursor.last.val()) || self.bad.q.val() {
                self.sending.d.next = false;
            }
            if self.tag.y.val().closes && self.tag.y.val().last {
                self.idle.d.next = true;
            }
        }
        if !self.sending.q.val() {
            self.t.d.next = 0.into();
            self.last_term.d.next = false;
            self.sending.d.next = self.checked.y.val();
        }
        if self.reset.val() {
            self.idle.d.next = true;
            self.tune.d.next = false;
            self.sending.d.next = false;
        }

        self.waveform.slot.next = self.cursor.slot.val();
        self.waveform.symbol.next = self.cursor.symbol.val();
        self.waveform.subcarrier.next = self.cursor.subcarrier.val();
        self.waveform.negated.next = false;
        self.symbol.x.next = self.t.q.val();
        if self.cursor.slot.val() {
            self.symbol.x.next = self.t.q.val() + 12;
        }
        self.coder.dual.next = self.sizes.value.val().dual;
        self.coder.message.next = self.message.q.val();
        self.coder.scrambling.next = self.flips.q.val();
        self.coder.symbol.next = self.symbol.y.val();
        self.coder.raw.next = self.sizes.value.val().raw;
        self.coder.given.next = 0.into();
        self.place.x.next = false.into();
        self.place.x.next.t = self.t.q.val().into();
        self.place.x.next.k = self.cursor.subcarrier.val().into();
        self.products.key.next = self.place.y.val();
        self.products.key.next.pair = self.coder.pair.val().into();

        self.sixteenths.next = self.waveform.phase.val().sixteenths.into();
        if !self.waveform.pilot.val() {
            self.sixteenths.next =
                self.waveform.phase.val().sixteenths.to_bits() + self.products.value.val().sixteenths;
        }
        self.points.key.next = self.point.q.val();
        self.empty.x.next = self.waveform.empty.val();
        if self.out_ready.val() {
            self.point.d.next.quarters = (self.sixteenths.val() >> 2).into();
            self.point.d.next.thirds = self.waveform.phase.val().thirds;
            if !self.waveform.pilot.val() {
                self.point.d.next.thirds =
                    (self.waveform.phase.val().thirds.to_bits() + self.products.value.val().thirds).into();
            }
            self.point.d.next.fifths = self.waveform.phase.val().fifths;
            self.point.d.next.pilot = self.waveform.pilot.val();
            self.terms[0].d.next = self.points.value.val().i.into();
            self.terms[1].d.next = self.points.value.val().q.into();
        }
        for p in 0..2 {
            self.kept.next = self.half.val();
            if self.tag.y.val().continues {
                self.kept.next = self.sums[p].q.val();
            }
            if self.out_ready.val() {
                self.sums[p].d.next = self.kept.val() + self.terms[p].q.val();
                if self.empty.y.val() {
                    self.terms[p].d.next = 0.into();
                }
            }
        }

        self.out_valid.next = self.tag.y.val().closes;
        self.out_last.next = self.tag.y.val().last;
        self.error.next = self.bad.q.val();
        self.prb.next = self.upper.q.val();
        if self.tag.y.val().low {
            self.prb.next = self.waveform.block.val() >> 1;
        }
        for fraction in self._fraction..(self._fraction + 1) {
            self.i.next = self.sums[0].q.val() >> fraction;
            self.q.next = self.sums[1].q.val() >> fraction;
        }
        if self.bad.q.val() {
            self.prb.next = 0.into();
            self.i.next = 0.into();
            self.q.next = 0.into();
        }
    }
}

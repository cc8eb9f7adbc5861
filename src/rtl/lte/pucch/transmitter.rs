use super::cursor::Cursor;
use super::hopping::Hopping;
use super::locator::Locator;
use super::phases::{self, PHASE_BITS};
use super::tables::{Spot, rom};
use super::waveform::Waveform;
use crate::rtl::encoder::StreamEncoder;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::words::{CellWord, SampleWord};
use crate::spec::lte::pucch::{BANDWIDTHS, CODE_BITS, Cell, RESOURCE_BITS, SAMPLE_BITS, SUBCARRIERS, TURN, element};
use crate::spec::reed_muller::rm20;
use crate::spec::word::{Fields, word};

/// Clocks from the locator's `done` to the verdict on the request.
const CHECKS: usize = 4;
/// Clocks from the cursor to the output.
const DEPTH: usize = phases::LATENCY + 1;

word! {
    /// The `format` port.
    struct Code {
        ack_bits: usize = 0..2,
        cqi: bool = 2..3,
    }
}

block! {
    /// The transmitter: the settings of a subframe in one beat; its resource elements out, one per clock.
    pub struct Transmitter {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub format: Wire<In> = Wire::new(3),
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub delta_shift: Wire<In> = Wire::new(2),
        pub n_cs: Wire<In> = Wire::new(3),
        pub n_rb_2: Wire<In> = Wire::new(7),
        pub n_prb: Wire<In> = Wire::new(7),
        pub n_pucch: Wire<In> = Wire::new(RESOURCE_BITS),
        pub rnti: Wire<In> = Wire::new(16),
        pub ack: Wire<In> = Wire::new(2),
        pub cqi_len: Wire<In> = Wire::new(4),
        pub cqi: Wire<In> = Wire::new(CODE_BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub prb: Wire<Out> = Wire::new(7),
        pub i: SignedWire<Out> = SignedWire::new(SAMPLE_BITS),
        pub q: SignedWire<Out> = SignedWire::new(SAMPLE_BITS),
        // The request.
        held_format: Register<Code>,
        cell: Register<CellWord>,
        held_n_rb_2: Reg = Reg::new(7),
        held_n_prb: Reg = Reg::new(7),
        held_resource: Reg = Reg::new(RESOURCE_BITS),
        held_rnti: Reg = Reg::new(16),
        held_ack: Reg = Reg::new(2),
        raw: Flag,
        held_cqi: Reg = Reg::new(CODE_BITS),
        encoder: StreamEncoder = StreamEncoder::new(&rm20()),
        waveform: Waveform,
        cursor: Cursor,
        /// The element of each phase.
        points: Rom = rom(PHASE_BITS, SampleWord::BITS, point),
        point: Net<Local, SampleWord>,
        asked: Net<Local, Code>,
        spot: Net<Local, Spot>,
        idle: Flag,
        tune: Flag,
        sending: Flag,
        bad_band: Flag,
        /// Format 2 has no such resource.
        beyond: Flag,
        /// Its resources in the mixed block.
        mixed_room: Reg = Reg::new(4),
        bad: Flag,
        checked: Delay<bool> = Delay::new(1, CHECKS),
        /// The block counted from the top of the band; negative if the band is too narrow.
        upper: Reg = Reg::new(10),
        // What travels beside the phases.
        valid: Delay<bool> = Delay::new(1, DEPTH),
        last: Delay<bool> = Delay::new(1, DEPTH),
        lit: Delay<bool> = Delay::new(1, DEPTH),
        low: Delay<bool> = Delay::new(1, DEPTH),
        narrowest: Constant<Word> = constant(*BANDWIDTHS.start() as u64),
        widest: Constant<Word> = constant(*BANDWIDTHS.end() as u64),
        unguarded: Constant<Word> = constant(SUBCARRIERS as u64 - 2),
    } where {
        let point = |phase: usize| {
            let [i, q] = element(phase % TURN);
            SampleWord { i, q }.pack() as usize
        };
    }
}

impl Transmitter {
    /// Clocks from a good request to its last element.
    pub fn latency(cell: &Cell) -> u64 {
        1 + Hopping::latency(cell) + Locator::LATENCY + (CHECKS + DEPTH + cell.elements()) as u64
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.idle.q.val();
        self.tune.d.next = self.idle.q.val() && self.in_valid.val();
        self.asked.next = self.format.val().into();
        if self.idle.q.val() {
            self.idle.d.next = !self.in_valid.val();
            self.held_format.d.next = self.asked.val();
            self.cell.d.next = false.into();
            self.cell.d.next.cell_id = self.cell_id.val().into();
            self.cell.d.next.subframe = self.subframe.val().into();
            self.cell.d.next.extended_cp = self.extended_cp.val();
            self.cell.d.next.group_hopping = self.group_hopping.val();
            self.cell.d.next.shortened = self.shortened.val() && !self.asked.val().cqi;
            self.cell.d.next.delta_shift = self.delta_shift.val().into();
            self.cell.d.next.n_cs = self.n_cs.val().into();
            self.held_n_rb_2.d.next = self.n_rb_2.val();
            self.held_n_prb.d.next = self.n_prb.val();
            self.held_resource.d.next = self.n_pucch.val();
            self.held_rnti.d.next = self.rnti.val();
            self.held_ack.d.next = 0.into();
            if self.asked.val().ack_bits == 2 {
                self.held_ack.d.next = self.ack.val();
            } else if (self.asked.val().ack_bits == 1) && self.ack.val().get_bit(0) {
                self.held_ack.d.next = 3.into();
            }
            self.raw.d.next = !self.cqi_len.val().any();
            self.held_cqi.d.next = self.cqi.val();
        }
        self.encoder.reset.next = false;
        self.encoder.in_valid.next = true;
        self.encoder.out_ready.next = self.idle.q.val();
        self.encoder.k.next = self.cqi_len.val();
        self.encoder.message.next = self.cqi.val();

        self.waveform.cell.next = self.cell.q.val();
        self.waveform.cqi.next = self.held_format.q.val().cqi;
        self.waveform.ack_bits.next = self.held_format.q.val().ack_bits.into();
        self.waveform.n_rb_2.next = self.held_n_rb_2.q.val();
        self.waveform.resource.next = self.held_resource.q.val();
        self.waveform.rnti.next = self.held_rnti.q.val();
        self.waveform.tune.next = self.tune.q.val();
        self.waveform.locate.next = self.waveform.tuned.val();
        self.spot.next = self.waveform.spots.val().first.to_bits().into();
        if self.cursor.slot.val() {
            self.spot.next = self.waveform.spots.val().second.to_bits().into();
        }
        self.waveform.spot.next = self.spot.val();
        self.waveform.covered.next = !self.held_format.q.val().cqi;
        self.waveform.slot.next = self.cursor.slot.val();
        self.waveform.symbol.next = self.cursor.symbol.val();
        self.waveform.subcarrier.next = self.cursor.subcarrier.val();
        self.waveform.ack.next = self.held_ack.q.val();
        self.waveform.modulated.next = self.held_format.q.val().cqi;
        self.waveform.codeword.next = self.encoder.codeword.val();
        if self.raw.q.val() {
            self.waveform.codeword.next = self.held_cqi.q.val();
        }
        self.waveform.delay.next = 0.into();

        self.upper.d.next = self.held_n_prb.q.val() + !(self.waveform.block.val() >> 1);
        self.bad_band.d.next = (self.held_n_prb.q.val() < self.narrowest.val())
            || (self.held_n_prb.q.val() > self.widest.val())
            || (self.held_n_rb_2.q.val() > self.held_n_prb.q.val());
        self.mixed_room.d.next = 0.into();
        if self.cell.q.val().n_cs != 0 {
            self.mixed_room.d.next = self.unguarded.val() - self.cell.q.val().n_cs;
        }
        self.beyond.d.next = self.waveform.mixed.val()
            && ((self.waveform.block.val() != self.held_n_rb_2.q.val())
                || (self.waveform.number.val() >= self.mixed_room.q.val()));
        self.bad.d.next = self.waveform.bad.val()
            || self.bad_band.q.val()
            || self.upper.q.val().get_bit(9)
            || (self.held_format.q.val().cqi
                && (self.beyond.q.val() || (!self.raw.q.val() && self.encoder.error.val())));
        self.checked.enable.next = true;
        self.checked.clear.next = self.reset.val();
        self.checked.x.next = self.waveform.located.val();

        self.cursor.clear.next = !self.sending.q.val();
        self.cursor.step.next = self.out_ready.val();
        self.cursor.extended.next = self.cell.q.val().extended_cp;
        if self.out_ready.val() && (self.cursor.last.val() || self.bad.q.val()) {
            self.sending.d.next = false;
        }
        if self.checked.y.val() {
            self.sending.d.next = true;
        }
        if self.out_ready.val() && self.valid.y.val() && self.last.y.val() {
            self.idle.d.next = true;
        }
        if self.reset.val() {
            self.idle.d.next = true;
            self.tune.d.next = false;
            self.sending.d.next = false;
        }

        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.sending.q.val();
        self.last.x.next = self.cursor.last.val() || self.bad.q.val();
        self.lit.x.next = !(self.bad.q.val() || (self.cell.q.val().shortened && self.cursor.last_symbol.val()));
        self.low.x.next = self.cursor.slot.val() == self.waveform.block.val().get_bit(0);
        self.points.address.next = self.waveform.phase.val();

        self.out_valid.next = self.valid.y.val();
        self.out_last.next = self.last.y.val();
        self.error.next = self.bad.q.val();
        self.prb.next = self.upper.q.val();
        if self.low.y.val() {
            self.prb.next = self.waveform.block.val() >> 1;
        }
        if self.bad.q.val() {
            self.prb.next = 0.into();
        }
        self.i.next = 0.into();
        self.q.next = 0.into();
        self.point.next = self.points.data.val().into();
        if self.lit.y.val() {
            self.i.next = self.point.val().i.into();
            self.q.next = self.point.val().q.into();
        }
    }
}

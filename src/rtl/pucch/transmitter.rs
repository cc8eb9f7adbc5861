//! The transmitter: the settings of a subframe in one beat; its resource elements out, one per clock.

use super::cursor::Cursor;
use super::hopping::Hopping;
use super::locator::Locator;
use super::phases::{self, PHASE_BITS};
use super::tables::rom;
use super::waveform::Waveform;
use crate::rtl::encoder::StreamEncoder;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::pucch::{BANDWIDTHS, CODE_BITS, Cell, RESOURCE_BITS, SAMPLE_BITS, TURN, element};
use crate::spec::reed_muller::rm20;

/// Clocks from the locator's `done` to the verdict on the request.
const CHECKS: usize = 4;
/// Clocks from the cursor to the output.
const DEPTH: usize = phases::LATENCY + 1;

#[derive(LogicBlock)]
pub struct Transmitter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub format: Wire<In>,
    pub cell_id: Wire<In>,
    pub subframe: Wire<In>,
    pub extended_cp: Signal<In, Bit>,
    pub group_hopping: Signal<In, Bit>,
    pub shortened: Signal<In, Bit>,
    pub delta_shift: Wire<In>,
    pub n_cs: Wire<In>,
    pub n_rb_2: Wire<In>,
    pub n_prb: Wire<In>,
    pub n_pucch: Wire<In>,
    pub rnti: Wire<In>,
    pub ack: Wire<In>,
    pub cqi_len: Wire<In>,
    pub cqi: Wire<In>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub out_last: Signal<Out, Bit>,
    pub error: Signal<Out, Bit>,
    pub prb: Wire<Out>,
    pub i: SignedWire<Out>,
    pub q: SignedWire<Out>,
    // The request.
    held_format: Reg,
    held_cell_id: Reg,
    held_subframe: Reg,
    held_extended: Flag,
    held_hopping: Flag,
    held_shortened: Flag,
    held_delta: Reg,
    held_n_cs: Reg,
    held_n_rb_2: Reg,
    held_n_prb: Reg,
    held_resource: Reg,
    held_rnti: Reg,
    held_ack: Reg,
    raw: Flag,
    held_cqi: Reg,
    encoder: StreamEncoder,
    waveform: Waveform,
    cursor: Cursor,
    points: Rom,
    idle: Flag,
    tune: Flag,
    sending: Flag,
    bad_band: Flag,
    bad: Flag,
    checked: Delay<bool>,
    /// The block counted from the top of the band; negative if the band is too narrow.
    upper: Reg,
    // What travels beside the phases.
    valid: Delay<bool>,
    last: Delay<bool>,
    lit: Delay<bool>,
    low: Delay<bool>,
    narrowest: Constant<Word>,
    widest: Constant<Word>,
}
ports!(Transmitter: format, cell_id, subframe, extended_cp, group_hopping, shortened, delta_shift, n_cs, n_rb_2, n_prb,
    n_pucch, rnti, ack, cqi_len, cqi, out_last, error, prb, i, q);

impl Transmitter {
    /// Clocks from a good request to its last element.
    pub fn latency(cell: &Cell) -> u64 {
        1 + Hopping::latency(cell) + Locator::LATENCY + (CHECKS + DEPTH + cell.elements()) as u64
    }

    pub fn new() -> Self {
        let point = |phase: usize| {
            let [i, q] = element(phase % TURN).map(|part| part as u64 & ones(SAMPLE_BITS));
            (i | q << SAMPLE_BITS) as usize
        };
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            format: Wire::new(3),
            cell_id: Wire::new(9),
            subframe: Wire::new(4),
            extended_cp: Signal::default(),
            group_hopping: Signal::default(),
            shortened: Signal::default(),
            delta_shift: Wire::new(2),
            n_cs: Wire::new(3),
            n_rb_2: Wire::new(7),
            n_prb: Wire::new(7),
            n_pucch: Wire::new(RESOURCE_BITS),
            rnti: Wire::new(16),
            ack: Wire::new(2),
            cqi_len: Wire::new(4),
            cqi: Wire::new(CODE_BITS),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            out_last: Signal::default(),
            error: Signal::default(),
            prb: Wire::new(7),
            i: SignedWire::new(SAMPLE_BITS),
            q: SignedWire::new(SAMPLE_BITS),
            held_format: Reg::new(3),
            held_cell_id: Reg::new(9),
            held_subframe: Reg::new(4),
            held_extended: Flag::default(),
            held_hopping: Flag::default(),
            held_shortened: Flag::default(),
            held_delta: Reg::new(2),
            held_n_cs: Reg::new(3),
            held_n_rb_2: Reg::new(7),
            held_n_prb: Reg::new(7),
            held_resource: Reg::new(RESOURCE_BITS),
            held_rnti: Reg::new(16),
            held_ack: Reg::new(2),
            raw: Flag::default(),
            held_cqi: Reg::new(CODE_BITS),
            encoder: StreamEncoder::new(&rm20()),
            waveform: Waveform::new(),
            cursor: Cursor::new(),
            points: rom(PHASE_BITS, 2 * SAMPLE_BITS, point),
            idle: Flag::default(),
            tune: Flag::default(),
            sending: Flag::default(),
            bad_band: Flag::default(),
            bad: Flag::default(),
            checked: Delay::new(1, CHECKS),
            upper: Reg::new(10),
            valid: Delay::new(1, DEPTH),
            last: Delay::new(1, DEPTH),
            lit: Delay::new(1, DEPTH),
            low: Delay::new(1, DEPTH),
            narrowest: constant(*BANDWIDTHS.start() as u64),
            widest: constant(*BANDWIDTHS.end() as u64),
        }
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, encoder, waveform, cursor, points, checked, valid, last, lit, low);
        dff_setup!(self, clock, held_format, held_cell_id, held_subframe, held_extended, held_hopping);
        dff_setup!(self, clock, held_shortened, held_delta, held_n_cs, held_n_rb_2, held_n_prb, held_resource);
        dff_setup!(self, clock, held_rnti, held_ack, raw, held_cqi, idle, tune, sending, bad_band, bad, upper);
        self.in_ready.next = self.idle.q.val();
        self.tune.d.next = self.idle.q.val() && self.in_valid.val();
        if self.idle.q.val() {
            self.idle.d.next = !self.in_valid.val();
            self.held_format.d.next = self.format.val();
            self.held_cell_id.d.next = self.cell_id.val();
            self.held_subframe.d.next = self.subframe.val();
            self.held_extended.d.next = self.extended_cp.val();
            self.held_hopping.d.next = self.group_hopping.val();
            self.held_shortened.d.next = self.shortened.val() && !self.format.val().get_bit(2);
            self.held_delta.d.next = self.delta_shift.val();
            self.held_n_cs.d.next = self.n_cs.val();
            self.held_n_rb_2.d.next = self.n_rb_2.val();
            self.held_n_prb.d.next = self.n_prb.val();
            self.held_resource.d.next = self.n_pucch.val();
            self.held_rnti.d.next = self.rnti.val();
            self.held_ack.d.next = 0.into();
            if self.format.val().get_bit(1) {
                self.held_ack.d.next = self.ack.val();
            } else if self.format.val().get_bit(0) && self.ack.val().get_bit(0) {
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

        self.waveform.reset.next = self.reset.val();
        self.waveform.cell_id.next = self.held_cell_id.q.val();
        self.waveform.subframe.next = self.held_subframe.q.val();
        self.waveform.extended.next = self.held_extended.q.val();
        self.waveform.group_hopping.next = self.held_hopping.q.val();
        self.waveform.shortened.next = self.held_shortened.q.val();
        self.waveform.delta_shift.next = self.held_delta.q.val();
        self.waveform.n_cs.next = self.held_n_cs.q.val();
        self.waveform.format.next = self.held_format.q.val();
        self.waveform.n_rb_2.next = self.held_n_rb_2.q.val();
        self.waveform.resource.next = self.held_resource.q.val();
        self.waveform.rnti.next = self.held_rnti.q.val();
        self.waveform.tune.next = self.tune.q.val();
        self.waveform.locate.next = self.waveform.tuned.val();
        self.waveform.survey.next = false;
        self.waveform.surveyed.next = 0.into();
        self.waveform.enable.next = self.out_ready.val();
        self.waveform.slot.next = self.cursor.slot.val();
        self.waveform.symbol.next = self.cursor.symbol.val();
        self.waveform.subcarrier.next = self.cursor.subcarrier.val();
        self.waveform.ack.next = self.held_ack.q.val();
        self.waveform.modulated.next = true;
        self.waveform.codeword.next = self.encoder.codeword.val();
        if self.raw.q.val() {
            self.waveform.codeword.next = self.held_cqi.q.val();
        }
        self.waveform.delay.next = 0.into();

        self.upper.d.next = self.held_n_prb.q.val() + !(self.waveform.block.val() >> 1);
        self.bad_band.d.next =
            (self.held_n_prb.q.val() < self.narrowest.val()) || (self.held_n_prb.q.val() > self.widest.val());
        self.bad.d.next = self.waveform.bad.val()
            || self.bad_band.q.val()
            || self.upper.q.val().get_bit(9)
            || (self.held_format.q.val().get_bit(2) && !self.raw.q.val() && self.encoder.error.val());
        self.checked.enable.next = true;
        self.checked.clear.next = self.reset.val();
        self.checked.x.next = self.waveform.located.val();

        self.cursor.clear.next = !self.sending.q.val();
        self.cursor.step.next = self.out_ready.val();
        self.cursor.extended.next = self.held_extended.q.val();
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

        self.valid.enable.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.sending.q.val();
        self.last.enable.next = self.out_ready.val();
        self.last.clear.next = false;
        self.last.x.next = self.cursor.last.val() || self.bad.q.val();
        self.lit.enable.next = self.out_ready.val();
        self.lit.clear.next = false;
        self.lit.x.next = !(self.bad.q.val() || (self.held_shortened.q.val() && self.cursor.last_symbol.val()));
        self.low.enable.next = self.out_ready.val();
        self.low.clear.next = false;
        self.low.x.next = self.cursor.slot.val() == self.waveform.block.val().get_bit(0);
        self.points.enable.next = self.out_ready.val();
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
        if self.lit.y.val() {
            self.i.next = self.points.data.val().into();
            self.q.next = (self.points.data.val() >> 12).into();
        }
    }
}

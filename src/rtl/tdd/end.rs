//! Either end of the link: a packet of one window's events in, one result out.
//!
//! Both ends order the same events and derive the same resources, so they are one block with two last stages.
//! A port that only one end has is a list, empty at the other.

use super::bundler::Bundler;
use super::control::Control;
use super::locator::Locator;
use super::plan::Plan;
use super::resources::Resources;
use super::sources::Sources;
use super::station::Station;
use super::terminal::Terminal;
use crate::rtl::prelude::*;
use crate::spec::tdd::{RESOURCE_BITS, SUBFRAMES};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Terminal,
    Station,
}

#[derive(LogicBlock)]
pub struct End {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub in_last: Signal<In, Bit>,
    pub present: Signal<In, Bit>,
    pub on_scell: Signal<In, Bit>,
    pub sps: Signal<In, Bit>,
    pub two_codewords: Signal<In, Bit>,
    pub dl_subframe: Wire<In>,
    pub dai: Wire<In>,
    pub cce: Wire<In>,
    pub tpc: Wire<In>,
    pub mode: Wire<In>,
    pub pcell: Wire<In>,
    pub scell: Wire<In>,
    pub subframe: Wire<In>,
    pub cross: Signal<In, Bit>,
    pub method: Wire<In>,
    pub moved: Wire<In>,
    pub two_blocks: Wire<In>,
    pub n_rb: Wire<In>,
    pub n1: Wire<In>,
    pub sps_resource: Wire<In>,
    pub ari_sets: Vec<Wire<In>>,
    pub moved_sets: Vec<Wire<In>>,
    pub sr: Signal<In, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub error: Signal<Out, Bit>,
    pub k: Wire<Out>,
    /// The terminal's.
    pub sr_resource: Vec<Wire<In>>,
    pub decoded: Vec<Wire<In>>,
    pub transmit: Vec<Wire<Out>>,
    pub missed: Vec<Wire<Out>>,
    pub n_pucch: Vec<Wire<Out>>,
    pub resource: Vec<Wire<Out>>,
    pub bits: Vec<Wire<Out>>,
    pub received: Vec<Wire<Out>>,
    pub acked: Vec<Wire<Out>>,
    /// The station's.
    pub dtx: Vec<Wire<In>>,
    pub heard_resource: Vec<Wire<In>>,
    pub heard_bits: Vec<Wire<In>>,
    pub listen: Vec<Wire<Out>>,
    pub candidates: Vec<Wire<Out>>,
    pub pcell_resend: Vec<Wire<Out>>,
    pub scell_resend: Vec<Wire<Out>>,
    plan: Plan,
    locator: Locator,
    bundler: Bundler,
    sources: Sources,
    resources: Resources,
    terminal: Optional<Terminal>,
    station: Optional<Station>,
    control: Control,
    /// The terminal has decided.
    decided: Optional<Delay<bool>>,
    source_found: Delay<bool>,
    held_cell: Flag,
    held_sps: Flag,
    held_two: Flag,
    held_subframe: Reg,
    held_dai: Reg,
    held_cce: Reg,
    held_tpc: Reg,
    held_sr: Flag,
    /// The terminal's results for two codewords, or the station's DTX flag above the code that it heard.
    held_own: Reg,
    far_cce: Flag,
    bad: Flag,
}
ports!(End: in_last, present, on_scell, sps, two_codewords, dl_subframe, dai, cce, tpc, mode, pcell, scell, subframe,
    cross, method, moved, two_blocks, n_rb, n1, sps_resource, ari_sets, moved_sets, sr, error, k,
    sr_resource, decoded, transmit, missed, n_pucch, resource, bits, received, acked,
    dtx, heard_resource, heard_bits, listen, candidates, pcell_resend, scell_resend);

impl End {
    /// The clocks from one beat of a packet to the next.
    pub const BEAT: u64 = Control::BEAT;

    /// The clocks from a packet's last beat to its result. The next packet can start one clock later.
    pub fn latency(role: Role) -> u64 {
        let resource = Sources::LATENCY + Resources::LATENCY;
        let own = if role == Role::Terminal { Terminal::LATENCY + resource } else { 4 * (1 + resource) };
        Self::BEAT + (Bundler::LATENCY + own) as u64
    }

    pub fn new(role: Role) -> Self {
        let (terminal, station) = (usize::from(role == Role::Terminal), usize::from(role == Role::Station));
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            in_last: Signal::default(),
            present: Signal::default(),
            on_scell: Signal::default(),
            sps: Signal::default(),
            two_codewords: Signal::default(),
            dl_subframe: Wire::new(4),
            dai: Wire::new(2),
            cce: Wire::new(8),
            tpc: Wire::new(2),
            mode: Wire::new(2),
            pcell: Wire::new(3),
            scell: Wire::new(3),
            subframe: Wire::new(4),
            cross: Signal::default(),
            method: Wire::new(3),
            moved: Wire::new(2),
            two_blocks: Wire::new(2),
            n_rb: Wire::new(7),
            n1: Wire::new(RESOURCE_BITS),
            sps_resource: Wire::new(RESOURCE_BITS),
            ari_sets: wires(12, RESOURCE_BITS),
            moved_sets: wires(8, RESOURCE_BITS),
            sr: Signal::default(),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            error: Signal::default(),
            k: Wire::new(2),
            sr_resource: wires(terminal, RESOURCE_BITS),
            decoded: wires(terminal, 2),
            transmit: wires(terminal, 1),
            missed: wires(terminal, 1),
            n_pucch: wires(terminal, RESOURCE_BITS + 1),
            resource: wires(terminal, 2),
            bits: wires(terminal, 2),
            received: wires(terminal, 8),
            acked: wires(terminal, 8),
            dtx: wires(station, 1),
            heard_resource: wires(station, 2),
            heard_bits: wires(station, 2),
            listen: wires(station, 4),
            candidates: wires(4 * station, RESOURCE_BITS + 1),
            pcell_resend: wires(2 * station, SUBFRAMES),
            scell_resend: wires(2 * station, SUBFRAMES),
            plan: Plan::new(),
            locator: Locator::new(),
            bundler: Bundler::new(),
            sources: Sources::new(),
            resources: Resources::new(),
            terminal: Optional::when(terminal == 1, Terminal::new),
            station: Optional::when(station == 1, Station::new),
            control: Control::new(),
            decided: Optional::when(terminal == 1, || Delay::new(1, Terminal::LATENCY)),
            source_found: Delay::new(1, Sources::LATENCY),
            held_cell: Flag::default(),
            held_sps: Flag::default(),
            held_two: Flag::default(),
            held_subframe: Reg::new(4),
            held_dai: Reg::new(2),
            held_cce: Reg::new(8),
            held_tpc: Reg::new(2),
            held_sr: Flag::default(),
            held_own: Reg::new(2 * terminal + 5 * station),
            far_cce: Flag::default(),
            bad: Flag::default(),
        }
    }
}

impl Logic for End {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, plan, locator, bundler, sources, resources, control, source_found);
        dff_setup!(self, clock, held_cell, held_sps, held_two, held_subframe, held_dai, held_cce, held_tpc, held_sr);
        dff_setup!(self, clock, held_own, far_cce, bad);
        self.control.reset.next = self.reset.val();
        self.control.in_valid.next = self.in_valid.val();
        self.control.in_last.next = self.in_last.val();
        self.control.present.next = self.present.val();
        self.control.out_ready.next = self.out_ready.val();
        self.in_ready.next = self.control.idle.val();
        self.out_valid.next = self.control.out_valid.val();
        if self.control.idle.val() {
            self.held_cell.d.next = self.on_scell.val();
            self.held_sps.d.next = self.sps.val();
            self.held_two.d.next = self.two_codewords.val();
            self.held_subframe.d.next = self.dl_subframe.val();
            self.held_dai.d.next = self.dai.val();
            self.held_cce.d.next = self.cce.val();
            self.held_tpc.d.next = self.tpc.val();
            self.held_sr.d.next = self.sr.val();
        }

        self.plan.load.next = self.control.opening.val();
        self.plan.mode.next = self.mode.val();
        self.plan.pcell.next = self.pcell.val();
        self.plan.scell.next = self.scell.val();
        self.plan.subframe.next = self.subframe.val();
        self.plan.cross.next = self.cross.val();
        self.plan.method.next = self.method.val();
        self.plan.moved.next = self.moved.val();
        self.plan.two_blocks.next = self.two_blocks.val();

        self.locator.uplink.next = self.plan.uplink.val();
        self.locator.delays[0].next = self.plan.delays[0].val();
        self.locator.delays[1].next = self.plan.delays[1].val();
        self.locator.sizes.next = self.plan.sizes.val();
        self.locator.lone.next = self.plan.lone.val();
        self.locator.two_cells.next = self.plan.two_cells.val();
        self.locator.bundled.next = self.plan.bundled.val();
        self.locator.single.next = self.plan.single.val();
        self.locator.by_dai.next = self.plan.by_dai.val();
        self.locator.on_scell.next = self.held_cell.q.val();
        self.locator.subframe.next = self.held_subframe.q.val();
        self.locator.dai.next = self.held_dai.q.val();
        self.locator.sps.next = self.held_sps.q.val();

        self.far_cce.d.next = (self.held_cce.q.val() >= self.resources.cces.val())
            && !self.held_sps.q.val()
            && (self.plan.crossed.val() || !self.held_cell.q.val());
        self.bundler.clear.next = self.control.opening.val();
        self.bundler.take.next = self.control.take.val();
        self.bundler.blocks.next = self.plan.blocks.val();
        self.bundler.sizes.next = self.plan.sizes.val();
        self.bundler.wide.next = self.plan.wide.val();
        self.bundler.bundled.next = self.plan.bundled.val();
        self.bundler.single.next = self.plan.single.val();
        self.bundler.by_dai.next = self.plan.by_dai.val();
        self.bundler.on_scell.next = self.held_cell.q.val();
        self.bundler.sps.next = self.held_sps.q.val();
        self.bundler.two_codewords.next = self.held_two.q.val();
        self.bundler.decoded.next = 3.into();
        self.bundler.faulty.next = self.locator.outside.val() || self.far_cce.q.val();
        self.bundler.age.next = self.locator.age.val();
        self.bundler.count.next = self.locator.count.val();
        self.bundler.address.next = self.locator.address.val();

        self.sources.take.next = self.control.take.val();
        self.sources.crossed.next = self.plan.crossed.val();
        self.sources.moved_by.next = self.plan.moved_by.val();
        self.sources.wide.next = self.plan.wide.val();
        self.sources.two_cells.next = self.plan.two_cells.val();
        self.sources.bundled.next = self.plan.bundled.val();
        self.sources.single.next = self.plan.single.val();
        self.sources.on_scell.next = self.held_cell.q.val();
        self.sources.sps.next = self.held_sps.q.val();
        self.sources.cce.next = self.held_cce.q.val();
        self.sources.tpc.next = self.held_tpc.q.val();
        self.sources.position.next = self.locator.position.val();
        self.sources.moved.next = self.locator.moved.val();
        self.sources.moved_second.next = self.locator.moved_second.val();
        self.sources.address.next = self.locator.address.val();
        self.sources.received.next = self.bundler.received.val();
        self.sources.rotated.next = self.bundler.rotated.val();
        self.source_found.enable.next = true;
        self.source_found.clear.next = self.reset.val();

        self.resources.reset.next = self.reset.val();
        self.resources.load.next = self.control.opening.val();
        self.resources.n_rb.next = self.n_rb.val();
        self.resources.n1.next = self.n1.val();
        for tpc in 0..4 {
            for i in 0..3 {
                self.resources.list[4 * i + tpc].next = self.ari_sets[3 * tpc + i].val();
            }
            for i in 0..2 {
                self.resources.list[12 + 4 * i + tpc].next = self.moved_sets[2 * tpc + i].val();
            }
        }
        self.resources.list[20].next = self.sps_resource.val();
        self.resources.list[21].next = 0.into();
        self.resources.mp.next = self.plan.mp.val();
        self.resources.start.next = self.source_found.y.val();
        self.resources.listed.next = self.sources.listed.val();
        self.resources.source.next = self.sources.source.val();
        self.resources.plus_one.next = self.sources.plus_one.val();

        self.bad.d.next = self.plan.refused.val() || self.bundler.refused.val() || self.resources.refused.val();
        self.error.next = self.bad.q.val();

        for _present in 0..self.terminal.count() {
            clock!(self, clock, terminal, decided);
            if self.control.idle.val() {
                self.held_own.d.next = self.decoded[0].val();
            }
            self.bundler.decoded.next = self.held_own.q.val();
            self.resources.list[21].next = self.sr_resource[0].val();
            self.terminal.refused.next = self.bad.q.val();
            self.terminal.request.next = self.held_sr.q.val();
            self.terminal.two_cells.next = self.plan.two_cells.val();
            self.terminal.bundled.next = self.plan.bundled.val();
            self.terminal.mp.next = self.plan.mp.val();
            self.terminal.page.next = self.plan.page.val();
            self.terminal.folds.next = self.plan.folds.val();
            self.terminal.wide.next = self.plan.wide.val();
            self.terminal.missed.next = self.bundler.missed.val();
            self.terminal.received.next = self.bundler.received.val();
            self.terminal.acked.next = self.bundler.acked.val();
            self.terminal.codewords.next = self.bundler.codewords.val();
            self.terminal.bundle.next = self.bundler.bundle.val();
            self.terminal.ack_count.next = self.bundler.ack_count.val();
            self.decided.enable.next = true;
            self.decided.clear.next = self.reset.val();
            self.decided.x.next = self.control.closed.val();
            self.source_found.x.next = self.decided.y.val();
            self.sources.channel.next = self.terminal.channel.val();
            self.sources.request.next = self.held_sr.q.val();
            self.control.done.next = self.resources.done.val();

            self.transmit[0].next = self.terminal.transmit.val().to_bits();
            self.missed[0].next = (self.bundler.missed.val() && !self.bad.q.val()).to_bits();
            self.resource[0].next = self.terminal.channel.val();
            self.k.next = self.terminal.k.val();
            self.bits[0].next = self.terminal.bits.val();
            self.n_pucch[0].next = 0.into();
            if self.terminal.transmit.val() {
                self.n_pucch[0].next = self.resources.resource.val();
            }
            self.received[0].next = 0.into();
            self.acked[0].next = 0.into();
            if !self.bad.q.val() && !self.plan.bundled.val() {
                self.received[0].next = self.bundler.received.val();
                self.acked[0].next = self.bundler.acked.val();
            }
        }

        for _present in 0..self.station.count() {
            clock!(self, clock, station);
            if self.control.idle.val() {
                self.held_own.d.next =
                    ((self.dtx[0].val() << 4) | (self.heard_resource[0].val() << 2)) | self.heard_bits[0].val();
            }
            // A schedule has no gaps in its DAI.
            if self.bundler.missed.val() {
                self.bad.d.next = true;
            }
            self.station.reset.next = self.reset.val();
            self.station.clear.next = self.control.opening.val();
            self.station.refused.next = self.bad.q.val();
            self.station.take.next = self.control.take.val();
            self.station.on_scell.next = self.held_cell.q.val();
            self.station.subframe.next = self.held_subframe.q.val();
            self.station.two_codewords.next = self.held_two.q.val();
            self.station.address.next = self.locator.address.val();
            self.station.dtx.next = self.held_own.q.val().get_bit(4);
            self.station.request.next = self.held_sr.q.val();
            self.station.code.next = self.held_own.q.val();
            self.station.two_cells.next = self.plan.two_cells.val();
            self.station.bundled.next = self.plan.bundled.val();
            self.station.single.next = self.plan.single.val();
            self.station.page.next = self.plan.page.val();
            self.station.folds.next = self.plan.folds.val();
            self.station.wide.next = self.plan.wide.val();
            self.station.scheduled.next = self.bundler.received.val();
            self.station.rotated.next = self.bundler.rotated.val();
            self.station.codewords.next = self.bundler.codewords.val();
            self.station.ack_count.next = self.bundler.ack_count.val();
            self.station.start.next = self.control.closed.val();
            self.source_found.x.next = self.station.ask.val();
            self.sources.channel.next = self.station.channel.val();
            self.sources.request.next = false;
            self.station.answered.next = self.resources.done.val();
            self.station.known.next = self.sources.known.val();
            self.station.resource.next = self.resources.resource.val();
            self.control.done.next = self.station.done.val();

            self.k.next = self.station.k.val();
            self.listen[0].next = self.station.listen.val();
            for j in 0..4 {
                self.candidates[j].next = self.station.resources[j].val();
            }
            for c in 0..2 {
                self.pcell_resend[c].next = self.station.resend[c].val();
                self.scell_resend[c].next = self.station.resend[c].val() >> 10;
            }
        }
    }
}

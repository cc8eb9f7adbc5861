use super::bundler::Bundler;
use super::control::Control;
use super::locator::Locator;
use super::multi_ack::{Order, Reader, Sender};
use super::plan::Plan;
use super::pusch::OnPusch;
use super::resources::{Resources, SPS, SR};
use super::sources::Sources;
use super::station::Station;
use super::terminal::Terminal;
use crate::rtl::prelude::*;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N};
use crate::spec::schemes::tdd::{RESOURCE_BITS, SUBFRAMES};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Terminal,
    Station,
}

block! {
    /// Either end of the link: a packet of one window's events in, one result out.
    ///
    /// Both ends order the same events and derive the same resources, so they are one block with two last stages.
    /// A port that only one end or one build has is a list, empty at the other.
    pub struct End(role: Role, with_multi_ack: bool, with_pusch: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub present: Signal<In, Bit>,
        pub on_scell: Signal<In, Bit>,
        pub sps: Signal<In, Bit>,
        pub two_codewords: Signal<In, Bit>,
        pub dl_subframe: Wire<In> = Wire::new(4),
        pub dai: Wire<In> = Wire::new(2),
        pub cce: Wire<In> = Wire::new(8),
        pub tpc: Wire<In> = Wire::new(2),
        pub mode: Wire<In> = Wire::new(2),
        pub pcell: Wire<In> = Wire::new(3),
        pub scell: Wire<In> = Wire::new(3),
        pub subframe: Wire<In> = Wire::new(4),
        pub cross: Signal<In, Bit>,
        pub method: Wire<In> = Wire::new(3),
        pub moved: Wire<In> = Wire::new(2),
        pub two_blocks: Wire<In> = Wire::new(2),
        pub n_rb: Wire<In> = Wire::new(7),
        pub n1: Wire<In> = Wire::new(RESOURCE_BITS),
        pub sps_resource: Wire<In> = Wire::new(RESOURCE_BITS),
        pub ari_sets: Vec<Wire<In>> = wires(12, RESOURCE_BITS),
        pub moved_sets: Vec<Wire<In>> = wires(8, RESOURCE_BITS),
        pub sr: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub k: Wire<Out> = Wire::new(2),
        /// The terminal's.
        pub sr_resource: Vec<Wire<In>> = wires(terminal, RESOURCE_BITS),
        pub decoded: Vec<Wire<In>> = wires(terminal, 2),
        pub transmit: Vec<Wire<Out>> = wires(terminal, 1),
        pub missed: Vec<Wire<Out>> = wires(terminal, 1),
        pub n_pucch: Vec<Wire<Out>> = wires(terminal, RESOURCE_BITS + 1),
        pub resource: Vec<Wire<Out>> = wires(terminal, 2),
        pub bits: Vec<Wire<Out>> = wires(terminal, 2),
        pub received: Vec<Wire<Out>> = wires(terminal, 8),
        pub acked: Vec<Wire<Out>> = wires(terminal, 8),
        /// The station's.
        pub dtx: Vec<Wire<In>> = wires(station, 1),
        pub heard_resource: Vec<Wire<In>> = wires(station, 2),
        pub heard_bits: Vec<Wire<In>> = wires(station, 2),
        pub listen: Vec<Wire<Out>> = wires(station, 4),
        pub candidates: Vec<Wire<Out>> = wires(4 * station, RESOURCE_BITS + 1),
        pub pcell_resend: Vec<Wire<Out>> = wires(2 * station, SUBFRAMES),
        pub scell_resend: Vec<Wire<Out>> = wires(2 * station, SUBFRAMES),
        /// Multi-ACK's.
        pub multi_ack: Vec<Wire<In>> = wires(multi, 1),
        pub window: Vec<Wire<Out>> = wires(multi, 4),
        pub extended_cp: Vec<Wire<In>> = wires(multi * terminal, 1),
        pub answers: Vec<Wire<Out>> = wires(multi * terminal * LONG_WINDOW, 2),
        pub coded: Vec<Wire<Out>> = wires(multi * terminal, 1),
        pub negate_reference: Vec<Wire<Out>> = wires(multi * terminal, 1),
        pub codeword: Vec<Wire<Out>> = wires(multi * terminal, N),
        pub state: Vec<Wire<In>> = wires(multi * station * LONG_WINDOW, 2),
        pub scheduled: Vec<Wire<Out>> = wires(multi * station, LONG_WINDOW),
        /// The PUSCH's.
        pub ul_dai: Vec<Wire<In>> = wires(pusch, 3),
        pub ack_len: Vec<Wire<Out>> = wires(pusch, 3),
        pub n_bundled: Vec<Wire<Out>> = wires(pusch, 4),
        pub ack_bits: Vec<Wire<Out>> = wires(pusch * terminal, 4),
        pub heard_ack_bits: Vec<Wire<In>> = wires(pusch * station, 4),
        pusch: Optional<OnPusch> = Optional::when(with_pusch, || OnPusch::new(station == 1)),
        plan: Plan,
        locator: Locator,
        bundler: Bundler,
        sources: Sources,
        resources: Resources,
        terminal: Optional<Terminal> = Optional::when(terminal == 1, Terminal::new),
        station: Optional<Station> = Optional::when(station == 1, Station::new),
        order: Optional<Order> = Optional::when(with_multi_ack, Order::new),
        sender: Optional<Sender> = Optional::when(multi * terminal == 1, Sender::new),
        reader: Optional<Reader> = Optional::when(multi * station == 1, Reader::new),
        control: Control,
        /// The terminal has decided.
        decided: Optional<Delay<bool>> = Optional::when(terminal == 1, || Delay::new(1, Terminal::LATENCY)),
        source_found: Delay<bool> = Delay::new(1, Sources::LATENCY),
        held_cell: Flag,
        held_sps: Flag,
        held_two: Flag,
        held_subframe: Reg = Reg::new(4),
        held_dai: Reg = Reg::new(2),
        held_cce: Reg = Reg::new(8),
        held_tpc: Reg = Reg::new(2),
        held_sr: Flag,
        held_decoded: Vec<Reg> = regs(terminal, 2),
        held_dtx: Vec<Flag> = regs(station, 1),
        held_resource: Vec<Reg> = regs(station, 2),
        held_bits: Vec<Reg> = regs(station, 2),
        held_multi_ack: Vec<Flag> = regs(multi, 1),
        held_extended_cp: Vec<Flag> = regs(multi * terminal, 1),
        /// The window is multi-ACK's, and is not refused.
        in_one_word: Vec<Flag> = regs(multi, 1),
        far_cce: Flag,
        refused: Signal<Local, Bit>,
        bad: Flag,
    } where {
        let (terminal, station) = (usize::from(role == Role::Terminal), usize::from(role == Role::Station));
        let (multi, pusch) = (usize::from(with_multi_ack), usize::from(with_pusch));
    }
}

impl End {
    /// The clocks from one beat of a packet to the next.
    pub const BEAT: u64 = Control::BEAT;

    /// The clocks from a packet's last beat to its result. The next packet can start one clock later.
    pub fn latency(role: Role) -> u64 {
        let resource = Sources::LATENCY + Resources::LATENCY;
        let own = if role == Role::Terminal { Terminal::LATENCY + resource } else { 4 * (1 + resource) };
        Self::BEAT + (Bundler::LATENCY + own) as u64
    }
}

impl Logic for End {
    #[hdl_gen]
    fn update(&mut self) {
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

        self.locator.configuration.next = self.plan.configuration.val();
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
        self.sources.folds.next = self.plan.folds.val();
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
        for sps in SPS..(SPS + 1) {
            self.resources.list[sps].next = self.sps_resource.val();
        }
        for sr in SR..(SR + 1) {
            self.resources.list[sr].next = 0.into();
            for i in 0..self.sr_resource.len() {
                self.resources.list[sr].next = self.sr_resource[i].val();
            }
        }
        self.resources.mp.next = self.plan.mp.val();
        self.resources.start.next = self.source_found.y.val();
        self.resources.listed.next = self.sources.listed.val();
        self.resources.source.next = self.sources.source.val();
        self.resources.plus_one.next = self.sources.plus_one.val();

        self.refused.next = self.plan.refused.val() || self.bundler.refused.val() || self.resources.refused.val();
        self.bad.d.next = self.refused.val();
        self.error.next = self.bad.q.val();

        for _present in 0..self.terminal.count() {
            if self.control.idle.val() {
                self.held_decoded[0].d.next = self.decoded[0].val();
            }
            self.bundler.decoded.next = self.held_decoded[0].q.val();
            self.terminal.refused.next = self.bad.q.val();
            self.terminal.request.next = self.held_sr.q.val();
            self.terminal.two_cells.next = self.plan.two_cells.val();
            self.terminal.crossed.next = self.plan.crossed.val();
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
            if self.control.idle.val() {
                self.held_dtx[0].d.next = self.dtx[0].val().any();
                self.held_bits[0].d.next = self.heard_bits[0].val();
                self.held_resource[0].d.next = self.heard_resource[0].val();
            }
            // A schedule has no gaps in its DAI.
            if self.bundler.missed.val() {
                self.bad.d.next = true;
            }
            self.station.clear.next = self.control.opening.val();
            self.station.refused.next = self.bad.q.val();
            self.station.take.next = self.control.take.val();
            self.station.on_scell.next = self.held_cell.q.val();
            self.station.subframe.next = self.held_subframe.q.val();
            self.station.two_codewords.next = self.held_two.q.val();
            self.station.address.next = self.locator.address.val();
            self.station.dtx.next = self.held_dtx[0].q.val();
            self.station.request.next = self.held_sr.q.val();
            self.station.heard_bits.next = self.held_bits[0].q.val();
            self.station.heard_resource.next = self.held_resource[0].q.val();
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

        for _present in 0..self.order.count() {
            if self.control.opening.val() {
                self.held_multi_ack[0].d.next = self.multi_ack[0].val().any();
            }
            if self.multi_ack[0].val().any() {
                self.plan.mode.next = 0.into();
            }
            self.order.clear.next = self.control.opening.val();
            self.order.take.next = self.control.take.val();
            self.order.window.next = self.plan.mp.val();
            self.order.rank.next = self.locator.earlier_subframes.val();
            self.order.dai.next = self.held_dai.q.val();
            self.order.sps.next = self.held_sps.q.val();
            self.order.decoded.next = true;
            if self.held_multi_ack[0].q.val() {
                // The resource is named by an ARI, as an SCell's is.
                self.sources.on_scell.next = true;
                self.sources.crossed.next = false;
                if self.order.refused.val() {
                    self.bad.d.next = true;
                }
            }
            self.in_one_word[0].d.next = self.held_multi_ack[0].q.val() && !self.bad.q.val();
            self.window[0].next = 0.into();
            if self.in_one_word[0].q.val() {
                self.window[0].next = self.plan.mp.val();
            }
        }

        for _present in 0..self.sender.count() {
            if self.control.opening.val() {
                self.held_extended_cp[0].d.next = self.extended_cp[0].val().any();
            }
            self.order.decoded.next = self.held_decoded[0].q.val().get_bit(0)
                && (self.held_decoded[0].q.val().get_bit(1) || !self.held_two.q.val());
            self.sender.start.next = self.control.closed.val();
            self.sender.wanted.next = self.in_one_word[0].q.val();
            self.sender.window.next = self.plan.mp.val();
            self.sender.received.next = self.order.received.val();
            self.sender.acked.next = self.order.acked.val();
            self.sender.request.next = self.held_sr.q.val();
            self.sender.extended_cp.next = self.held_extended_cp[0].q.val();
            // All that is left for format 1 is a scheduling request with no word to ride on.
            if self.held_multi_ack[0].q.val() {
                self.terminal.codewords.next = 0.into();
                self.terminal.missed.next = true;
            }
            if self.sender.sends.val() {
                self.sources.request.next = false;
                self.transmit[0].next = 1.into();
                self.n_pucch[0].next = self.resources.resource.val();
            }
            for i in 0..self.answers.len() {
                self.answers[i].next = self.sender.answers[i].val();
            }
            self.coded[0].next = self.sender.sends.val().to_bits();
            self.negate_reference[0].next = self.sender.negate_reference.val().to_bits();
            self.codeword[0].next = self.sender.codeword.val();
        }

        for _present in 0..self.reader.count() {
            self.reader.clear.next = self.control.opening.val();
            self.reader.take.next = self.control.take.val();
            self.reader.subframe.next = self.held_subframe.q.val();
            self.reader.place.next = self.order.place.val();
            self.reader.window.next = self.plan.mp.val();
            self.reader.rotated.next = self.order.rotated.val();
            self.reader.scheduled.next = self.order.received.val();
            self.reader.load.next = self.control.idle.val();
            for i in 0..self.state.len() {
                self.reader.state[i].next = self.state[i].val();
            }
            self.reader.heard.next = self.held_multi_ack[0].q.val() && !self.held_dtx[0].q.val();
            if self.held_multi_ack[0].q.val() {
                self.station.dtx.next = true;
                self.station.codewords.next = 0.into();
                if self.reader.refused.val() {
                    self.bad.d.next = true;
                }
            }
            for c in 0..2 {
                self.pcell_resend[c].next = self.station.resend[c].val() & !self.reader.acked.val();
            }
            self.scheduled[0].next = 0.into();
            if self.in_one_word[0].q.val() {
                self.scheduled[0].next = self.order.received.val();
            }
        }

        for _present in 0..self.pusch.count() {
            self.pusch.idle.next = self.control.idle.val();
            self.pusch.opening.next = self.control.opening.val();
            self.pusch.take.next = self.control.take.val();
            self.pusch.closed.next = self.control.closed.val();
            self.pusch.mode.next = self.mode.val();
            self.pusch.method.next = self.method.val();
            self.pusch.ul_dai.next = self.ul_dai[0].val();
            self.pusch.configuration.next = self.plan.configuration.val();
            self.pusch.blocks.next = self.plan.blocks.val();
            self.pusch.sizes.next = self.plan.sizes.val();
            self.pusch.mp.next = self.plan.mp.val();
            self.pusch.bundled.next = self.plan.bundled.val();
            self.pusch.gap.next = self.bundler.missed.val();
            self.pusch.on_scell.next = self.held_cell.q.val();
            self.pusch.sps.next = self.held_sps.q.val();
            self.pusch.two_codewords.next = self.held_two.q.val();
            self.pusch.decoded.next = self.bundler.decoded.val();
            self.pusch.subframe.next = self.held_subframe.q.val();
            self.pusch.count.next = self.locator.count.val();
            self.pusch.place.next = self.locator.address.val();
            self.pusch.refused.next = self.refused.val();
            for i in 0..self.held_multi_ack.len() {
                self.pusch.refused.next = self.refused.val() || self.held_multi_ack[i].q.val();
            }
            self.pusch.heard.next = 0.into();
            self.ack_len[0].next = self.pusch.length.val();
            self.n_bundled[0].next = self.pusch.n_bundled.val();
            for i in 0..self.ack_bits.len() {
                self.ack_bits[i].next = self.pusch.bits.val();
                self.missed[i].next = self.missed[i].val() | self.pusch.missed.val().to_bits();
            }
            for i in 0..self.heard_ack_bits.len() {
                if !self.dtx[i].val().any() {
                    self.pusch.heard.next = self.heard_ack_bits[i].val();
                }
                for c in 0..2 {
                    self.pcell_resend[c].next = self.pcell_resend[c].val() | self.pusch.resend[c].val();
                    self.scell_resend[c].next = self.scell_resend[c].val() | (self.pusch.resend[c].val() >> 10);
                }
            }
            // The PUCCH's part then gives nothing, as for a window that it refuses.
            if self.pusch.wanted.val() {
                self.bad.d.next = true;
                self.error.next = self.pusch.error.val();
            }
        }
    }
}

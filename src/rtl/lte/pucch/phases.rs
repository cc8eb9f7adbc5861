use super::tables::{self, Cover, CoverKey, Position, Role, RoleKey, Spot, Turned};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::{ACK_QUARTERS, CODE_BITS, TURN};

pub const PHASE_BITS: usize = 8;
pub const LATENCY: usize = 5;

block! {
    /// The phase of one resource element per enabled clock, as a sum that is not yet reduced to one turn.
    pub struct Phases {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub slot: Signal<In, Bit>,
        pub symbol: Wire<In> = Wire::new(3),
        pub subcarrier: Wire<In> = Wire::new(4),
        pub spot: Net<In, Spot>,
        /// Two bits; a single one is given as both.
        pub ack: Wire<In> = Wire::new(2),
        pub delay: SignedWire<In> = SignedWire::new(4),
        pub phase: Wire<Out> = Wire::new(PHASE_BITS),
        // These must be steady while elements are on their way.
        /// The symbols have the covers of format 1. If not, the ACK bits lie where format 2 has them.
        pub covered: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub groups: Vec<Wire<In>> = wires(2, 5),
        /// The data symbols of format 2 carry `codeword`, which is scrambled already.
        pub modulated: Signal<In, Bit>,
        pub codeword: Wire<In> = Wire::new(CODE_BITS),
        /// Asks for the cell's cyclic shift, which must come one enabled clock later.
        pub hop_at: Net<Out, Position>,
        pub hop: Wire<In> = Wire::new(4),
        // After one clock.
        /// What each symbol of format 2 carries.
        roles: Mapper<RoleKey, Role> = Mapper::new(&tables::roles()),
        role_key: Net<Local, RoleKey>,
        position: Register<Position>,
        cover_key: Register<CoverKey>,
        base_key: Register<Turned>,
        tilt_key: Register<Turned>,
        wide_delay: Wire<Local> = Wire::new(5),
        // After two.
        /// The phase that its cover gives each symbol of format 1.
        covers: Mapper<CoverKey, Cover> = Mapper::new(&tables::covers()),
        /// The base sequences.
        bases: Mapper<Turned, Word> = Mapper::new(&tables::bases()),
        /// The phase that a delay gives each subcarrier.
        tilts: Mapper<Turned, Word> = Mapper::new(&tables::tilts()),
        own_shift: Delay<Word> = Delay::new(4, 2),
        late_ack: Delay<Word> = Delay::new(2, 2),
        second_k: Reg = Reg::new(4),
        pair: Reg = Reg::new(2),
        has_pair: Flag,
        has_ack: Flag,
        // After three.
        shift: Wire<Local> = Wire::new(5),
        ramp_key: Register<Turned>,
        tilted_base: Reg = Reg::new(7),
        cover_phase: Reg = Reg::new(6),
        modulation: Reg = Reg::new(6),
        bits: Wire<Local> = Wire::new(2),
        // After four, and five.
        /// The phase that a cyclic shift gives each subcarrier.
        ramps: Mapper<Turned, Word> = Mapper::new(&tables::ramps()),
        partial: Reg = Reg::new(PHASE_BITS),
        sum: Reg = Reg::new(PHASE_BITS),
        eighth: Constant<Word> = constant(TURN as u64 / 8),
        symbols: Vec<Constant<Word>> = ACK_QUARTERS.iter().map(|&n| constant((n * TURN / 4) as u64)).collect(),
    }
}

impl Logic for Phases {
    #[hdl_gen]
    fn update(&mut self) {
        self.role_key.next = false.into();
        self.role_key.next.symbol = self.symbol.val().into();
        self.role_key.next.slot = self.slot.val();
        self.role_key.next.extended = self.extended.val();
        self.roles.key.next = self.role_key.val();
        self.hop_at.next = self.position.q.val();
        self.covers.key.next = self.cover_key.q.val();
        self.bases.key.next = self.base_key.q.val();
        self.tilts.key.next = self.tilt_key.q.val();
        self.ramps.key.next = self.ramp_key.q.val();
        self.own_shift.x.next = self.spot.val().shift.into();
        self.late_ack.x.next = self.ack.val();
        self.wide_delay.next = self.delay.val().into();
        self.shift.next = self.own_shift.y.val() + self.hop.val();

        self.bits.next = 0.into();
        if self.has_ack.q.val() || (self.covered.val() && self.covers.value.val().data) {
            self.bits.next = self.late_ack.y.val();
        }
        if self.has_pair.q.val() {
            self.bits.next = self.pair.q.val();
        }

        if self.enable.val() {
            self.position.d.next.symbol = self.symbol.val().into();
            self.position.d.next.slot = self.slot.val();
            self.cover_key.d.next.symbol = self.symbol.val().into();
            self.cover_key.d.next.cover = self.spot.val().cover;
            self.cover_key.d.next.odd = self.spot.val().odd;
            self.cover_key.d.next.short = self.shortened.val() && self.slot.val();
            self.cover_key.d.next.extended = self.extended.val();
            self.base_key.d.next.subcarrier = self.subcarrier.val().into();
            self.base_key.d.next.by = self.groups[0].val().into();
            if self.slot.val() {
                self.base_key.d.next.by = self.groups[1].val().into();
            }
            self.tilt_key.d.next.subcarrier = self.subcarrier.val().into();
            self.tilt_key.d.next.by = self.wide_delay.val().into();

            self.second_k.d.next = self.base_key.q.val().subcarrier.into();
            self.pair.d.next = self.codeword.val() >> (self.roles.value.val().pair.to_bits() << 1);
            self.has_pair.d.next = self.modulated.val() && self.roles.value.val().has_pair;
            self.has_ack.d.next = !self.covered.val() && self.roles.value.val().has_ack;

            self.ramp_key.d.next.subcarrier = self.second_k.q.val().into();
            self.ramp_key.d.next.by = self.shift.val().into();
            self.tilted_base.d.next = self.bases.value.val() + self.tilts.value.val();
            self.cover_phase.d.next = 0.into();
            if self.covered.val() {
                self.cover_phase.d.next = self.covers.value.val().phase.into();
            }
            // QPSK is the constellation of the ACK bits, an eighth of a turn on.
            if self.has_pair.q.val() {
                self.cover_phase.d.next = self.eighth.val();
            }
            for n in 0..4 {
                if self.bits.val() == n {
                    self.modulation.d.next = self.symbols[n].val();
                }
            }

            self.partial.d.next = self.tilted_base.q.val() + self.cover_phase.q.val() + self.modulation.q.val();
            self.sum.d.next = self.partial.q.val() + self.ramps.value.val();
        }
        self.phase.next = self.sum.q.val();
    }
}

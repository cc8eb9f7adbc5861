use super::tables::{self, CoverKey, Covered, ENTRY_BITS, PhaseKey, Role, RoleKey, Spot};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::pucch::CODE_BITS;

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
        pub phase: Wire<Out> = Wire::new(PHASE_BITS),
        // These must be steady while elements are on their way.
        pub entry: Wire<In> = Wire::new(ENTRY_BITS),
        pub cqi: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub groups: Vec<Wire<In>> = wires(2, 5),
        /// Two bits; a single one is given as both.
        pub ack: Wire<In> = Wire::new(2),
        /// The data symbols of format 2 carry `codeword`, which is scrambled already.
        pub modulated: Signal<In, Bit>,
        pub codeword: Wire<In> = Wire::new(CODE_BITS),
        pub delay: Wire<In> = Wire::new(4),
        /// Asks for the cell's cyclic shift, which must come one enabled clock later.
        pub hop_address: Wire<Out> = Wire::new(4),
        pub hop: Wire<In> = Wire::new(4),
        // After one clock.
        /// The cover and cyclic shift of each entry, in each slot.
        places: Rom<Word, Spot> = tables::places(),
        /// What each symbol of format 2 carries.
        roles: Rom<RoleKey, Role> = tables::roles(),
        position: Reg = Reg::new(4),
        group: Reg = Reg::new(5),
        short: Flag,
        first_k: Reg = Reg::new(4),
        // After two.
        /// The covers of format 1.
        covers: Rom<CoverKey, Covered> = tables::covers(),
        /// The phases of the base sequences.
        bases: Rom<PhaseKey> = tables::bases(),
        /// The phases of each delay.
        tilts: Rom<PhaseKey> = tables::tilts(),
        own_shift: Reg = Reg::new(4),
        second_k: Reg = Reg::new(4),
        pair: Reg = Reg::new(2),
        has_pair: Flag,
        has_ack: Flag,
        // After three.
        shift: Reg = Reg::new(5),
        third_k: Reg = Reg::new(4),
        tilted_base: Reg = Reg::new(7),
        cover_phase: Reg = Reg::new(6),
        modulation: Reg = Reg::new(6),
        bits: Wire<Local> = Wire::new(2),
        // After four, and five.
        /// The phases of each cyclic shift.
        ramps: Rom<PhaseKey> = tables::ramps(),
        partial: Reg = Reg::new(PHASE_BITS),
        sum: Reg = Reg::new(PHASE_BITS),
    }
}

impl Logic for Phases {
    #[hdl_gen]
    fn update(&mut self) {
        self.places.address.next = self.slot.val().to_bits() | (self.entry.val() << 1);
        self.roles.address.next.symbol = self.symbol.val().into();
        self.roles.address.next.slot = self.slot.val();
        self.roles.address.next.extended = self.extended.val();
        self.hop_address.next = self.position.q.val();
        self.covers.address.next.symbol = self.position.q.val().into();
        self.covers.address.next.cover = self.places.data.val().cover;
        self.covers.address.next.odd = self.places.data.val().odd;
        self.covers.address.next.short = self.short.q.val();
        self.covers.address.next.extended = self.extended.val();
        self.bases.address.next.subcarrier = self.first_k.q.val().into();
        self.bases.address.next.choice = self.group.q.val().into();
        self.tilts.address.next.subcarrier = self.first_k.q.val().into();
        self.tilts.address.next.choice = self.delay.val().into();
        self.ramps.address.next.subcarrier = self.third_k.q.val().into();
        self.ramps.address.next.choice = self.shift.q.val().into();

        self.bits.next = 0.into();
        if self.has_ack.q.val() || (!self.cqi.val() && self.covers.data.val().data) {
            self.bits.next = self.ack.val();
        }
        if self.has_pair.q.val() {
            self.bits.next = self.pair.q.val();
        }

        if self.enable.val() {
            self.position.d.next = self.symbol.val() | (self.slot.val().to_bits() << 3);
            self.group.d.next = self.groups[0].val();
            if self.slot.val() {
                self.group.d.next = self.groups[1].val();
            }
            self.short.d.next = self.shortened.val() && self.slot.val();
            self.first_k.d.next = self.subcarrier.val();

            self.own_shift.d.next = self.places.data.val().shift.into();
            self.second_k.d.next = self.first_k.q.val();
            self.pair.d.next = self.codeword.val() >> (self.roles.data.val().pair.to_bits() << 1);
            self.has_pair.d.next = self.cqi.val() && self.modulated.val() && self.roles.data.val().has_pair;
            self.has_ack.d.next = self.cqi.val() && self.roles.data.val().has_ack;

            self.shift.d.next = self.own_shift.q.val() + self.hop.val();
            self.third_k.d.next = self.second_k.q.val();
            self.tilted_base.d.next = self.bases.data.val() + self.tilts.data.val();
            self.cover_phase.d.next = self.covers.data.val().phase.into();
            if self.cqi.val() {
                self.cover_phase.d.next = 0.into();
            }
            // QPSK is the constellation of the ACK bits, an eighth of a turn on.
            if self.has_pair.q.val() {
                self.cover_phase.d.next = 6.into();
            }
            self.modulation.d.next = 0.into();
            if self.bits.val() == 1 {
                self.modulation.d.next = 12.into();
            }
            if self.bits.val() == 3 {
                self.modulation.d.next = 24.into();
            }
            if self.bits.val() == 2 {
                self.modulation.d.next = 36.into();
            }

            self.partial.d.next = self.tilted_base.q.val() + self.cover_phase.q.val() + self.modulation.q.val();
            self.sum.d.next = self.partial.q.val() + self.ramps.data.val();
        }
        self.phase.next = self.sum.q.val();
    }
}

use super::hopping::Hopping;
use super::locator::Locator;
use super::phases::{PHASE_BITS, Phases};
use super::tables::{Spot, Spots};
use crate::rtl::prelude::*;
use crate::rtl::signal::Scrambler;
use crate::spec::lte::pucch::words::CellWord;
use crate::spec::lte::pucch::{CELL_IDS, CODE_BITS, RESOURCE_BITS, SUBFRAMES};
use crate::spec::word::{Fields, word};

word! {
    /// The seed of format 2's scrambling.
    struct Seed {
        rnti: usize = 0..16,
        /// (subframe + 1)(2 cell + 1)
        salt: usize = 16..30,
    }
}

block! {
    /// All that transmitter and receiver derive alike: the cell's hopping, a resource's place, scrambling and phases.
    pub struct Waveform {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub cell: Net<In, CellWord>,
        pub cqi: Signal<In, Bit>,
        pub ack_bits: Wire<In> = Wire::new(2),
        pub n_rb_2: Wire<In> = Wire::new(7),
        pub resource: Wire<In> = Wire::new(RESOURCE_BITS),
        pub rnti: Wire<In> = Wire::new(16),
        /// The standard has no such cell, or no such format in it.
        pub bad: Signal<Out, Bit>,
        /// Starts [`Hopping`].
        pub tune: Signal<In, Bit>,
        pub tuned: Signal<Out, Bit>,
        /// Starts the [`Locator`].
        pub locate: Signal<In, Bit>,
        pub located: Signal<Out, Bit>,
        pub mixed: Signal<Out, Bit>,
        pub number: Wire<Out> = Wire::new(6),
        pub block: Wire<Out> = Wire::new(10),
        pub spots: Net<Out, Spots>,
        pub scrambling: Wire<Out> = Wire::new(CODE_BITS),
        // The ports of `Phases`, but that the codeword is not yet scrambled.
        pub enable: Signal<In, Bit>,
        pub slot: Signal<In, Bit>,
        pub symbol: Wire<In> = Wire::new(3),
        pub subcarrier: Wire<In> = Wire::new(4),
        pub spot: Net<In, Spot>,
        pub ack: Wire<In> = Wire::new(2),
        pub delay: SignedWire<In> = SignedWire::new(4),
        pub covered: Signal<In, Bit>,
        pub modulated: Signal<In, Bit>,
        pub codeword: Wire<In> = Wire::new(CODE_BITS),
        pub phase: Wire<Out> = Wire::new(PHASE_BITS),
        hopping: Hopping,
        locator: Locator,
        seed: Net<Local, Seed>,
        scrambler: Scrambler = Scrambler::new(Seed::BITS, CODE_BITS),
        phases: Phases,
        scrambled: Reg = Reg::new(CODE_BITS),
        spacing: Wire<Local> = Wire::new(2),
        n_cs: Wire<Local> = Wire::new(3),
        bad_cell: Flag,
        bad_spacing: Flag,
        bad_format: Flag,
        cell_ids: Constant<Word> = constant(CELL_IDS as u64),
        subframes: Constant<Word> = constant(SUBFRAMES as u64),
    }
}

impl Logic for Waveform {
    #[hdl_gen]
    fn update(&mut self) {
        self.spacing.next = self.cell.val().delta_shift.into();
        self.n_cs.next = self.cell.val().n_cs.into();
        self.bad_cell.d.next =
            (self.cell_ids.val() <= self.cell.val().cell_id) || (self.subframes.val() <= self.cell.val().subframe);
        self.bad_spacing.d.next = !self.spacing.val().any()
            || ((self.spacing.val() == 2) && self.n_cs.val().get_bit(0))
            || ((self.spacing.val() == 3) && self.n_cs.val().any() && (self.n_cs.val() != 3) && (self.n_cs.val() != 6));
        self.bad_format.d.next =
            (self.ack_bits.val() == 3) || (self.cell.val().extended_cp && self.cqi.val() && self.ack_bits.val().any());
        self.bad.next = self.bad_cell.q.val() || self.bad_spacing.q.val() || self.bad_format.q.val();

        self.hopping.start.next = self.tune.val();
        self.hopping.cell_id.next = self.cell.val().cell_id.into();
        self.hopping.subframe.next = self.cell.val().subframe.into();
        self.hopping.extended.next = self.cell.val().extended_cp;
        self.hopping.group_hopping.next = self.cell.val().group_hopping;
        self.hopping.read.next = self.enable.val();
        self.hopping.address.next = self.phases.hop_at.val().into();
        self.tuned.next = self.hopping.done.val();

        self.locator.start.next = self.locate.val();
        self.locator.cqi.next = self.cqi.val();
        self.locator.extended.next = self.cell.val().extended_cp;
        self.locator.delta_shift.next = self.spacing.val();
        self.locator.n_cs.next = self.n_cs.val();
        self.locator.n_rb_2.next = self.n_rb_2.val();
        self.locator.resource.next = self.resource.val();
        self.located.next = self.locator.done.val();
        self.mixed.next = self.locator.mixed.val();
        self.number.next = self.locator.number.val();
        self.block.next = self.locator.block.val();
        self.spots.next = self.locator.spots.val();

        self.seed.next = false.into();
        self.seed.next.rnti = self.rnti.val().into();
        self.seed.next.salt = self.hopping.salt.val().into();
        self.scrambler.seed.next = self.seed.val().into();
        self.scrambling.next = self.scrambler.bits.val();
        self.scrambled.d.next = self.codeword.val() ^ self.scrambler.bits.val();

        self.phases.covered.next = self.covered.val();
        self.phases.extended.next = self.cell.val().extended_cp;
        self.phases.shortened.next = self.cell.val().shortened;
        for i in 0..2 {
            self.phases.groups[i].next = self.hopping.groups[i].val();
        }
        self.phases.hop.next = self.hopping.shift.val();
        self.phases.slot.next = self.slot.val();
        self.phases.symbol.next = self.symbol.val();
        self.phases.subcarrier.next = self.subcarrier.val();
        self.phases.spot.next = self.spot.val();
        self.phases.ack.next = self.ack.val();
        self.phases.modulated.next = self.modulated.val();
        self.phases.codeword.next = self.scrambled.q.val();
        self.phases.delay.next = self.delay.val();
        self.phase.next = self.phases.phase.val();
    }
}

use super::hopping::Hopping;
use super::locator::Locator;
use super::phases::{PHASE_BITS, Phases};
use crate::rtl::prelude::*;
use crate::rtl::signal::Scrambler;
use crate::spec::pucch::{CELL_IDS, CODE_BITS, RESOURCE_BITS, SUBFRAMES};

block! {
    /// All that transmitter and receiver derive alike: the cell's hopping, a resource's place, scrambling and phases.
    pub struct Waveform {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub delta_shift: Wire<In> = Wire::new(2),
        pub n_cs: Wire<In> = Wire::new(3),
        pub format: Wire<In> = Wire::new(3),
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
        pub block: Wire<Out> = Wire::new(10),
        pub scrambling: Wire<Out> = Wire::new(CODE_BITS),
        /// Puts the cover of length 4 at entry `surveyed` in the place of the resource.
        pub survey: Signal<In, Bit>,
        pub surveyed: Wire<In> = Wire::new(4),
        // The ports of `Phases`, but that the codeword is not yet scrambled.
        pub enable: Signal<In, Bit>,
        pub slot: Signal<In, Bit>,
        pub symbol: Wire<In> = Wire::new(3),
        pub subcarrier: Wire<In> = Wire::new(4),
        pub ack: Wire<In> = Wire::new(2),
        pub modulated: Signal<In, Bit>,
        pub codeword: Wire<In> = Wire::new(CODE_BITS),
        pub delay: Wire<In> = Wire::new(4),
        pub phase: Wire<Out> = Wire::new(PHASE_BITS),
        hopping: Hopping,
        locator: Locator,
        scrambler: Scrambler = Scrambler::new(30, CODE_BITS),
        phases: Phases,
        scrambled: Reg = Reg::new(CODE_BITS),
        cqi: Flag,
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
        self.bad_cell.d.next =
            (self.cell_id.val() >= self.cell_ids.val()) || (self.subframe.val() >= self.subframes.val());
        self.bad_spacing.d.next = !self.delta_shift.val().any()
            || ((self.delta_shift.val() == 2) && self.n_cs.val().get_bit(0))
            || ((self.delta_shift.val() == 3)
                && self.n_cs.val().any()
                && (self.n_cs.val() != 3)
                && (self.n_cs.val() != 6));
        self.bad_format.d.next =
            (self.format.val().get_bits::<2>(0) == 3) || (self.extended.val() && (self.format.val() > 4));
        self.bad.next = self.bad_cell.q.val() || self.bad_spacing.q.val() || self.bad_format.q.val();

        self.hopping.start.next = self.tune.val();
        self.hopping.cell_id.next = self.cell_id.val();
        self.hopping.subframe.next = self.subframe.val();
        self.hopping.extended.next = self.extended.val();
        self.hopping.group_hopping.next = self.group_hopping.val();
        self.hopping.read.next = self.enable.val();
        self.hopping.address.next = self.phases.hop_address.val();
        self.tuned.next = self.hopping.done.val();

        self.locator.start.next = self.locate.val();
        self.locator.cqi.next = self.format.val().get_bit(2);
        self.locator.extended.next = self.extended.val();
        self.locator.delta_shift.next = self.delta_shift.val();
        self.locator.n_cs.next = self.n_cs.val();
        self.locator.n_rb_2.next = self.n_rb_2.val();
        self.locator.resource.next = self.resource.val();
        self.located.next = self.locator.done.val();
        self.mixed.next = self.locator.mixed.val();
        self.block.next = self.locator.block.val();

        self.scrambler.seed.next = self.rnti.val() | (self.hopping.salt.val() << 16);
        self.scrambling.next = self.scrambler.bits.val();
        self.scrambled.d.next = self.codeword.val() ^ self.scrambler.bits.val();

        self.cqi.d.next = self.format.val().get_bit(2) && !self.survey.val();
        self.phases.entry.next = self.locator.entry.val();
        if self.survey.val() {
            self.phases.entry.next = self.surveyed.val();
        }
        self.phases.cqi.next = self.cqi.q.val();
        self.phases.extended.next = self.extended.val();
        self.phases.shortened.next = self.shortened.val() && !self.survey.val();
        for i in 0..2 {
            self.phases.groups[i].next = self.hopping.groups[i].val();
        }
        self.phases.hop.next = self.hopping.shift.val();
        self.phases.slot.next = self.slot.val();
        self.phases.symbol.next = self.symbol.val();
        self.phases.subcarrier.next = self.subcarrier.val();
        self.phases.ack.next = self.ack.val();
        self.phases.modulated.next = self.modulated.val();
        self.phases.codeword.next = self.scrambled.q.val();
        self.phases.delay.next = self.delay.val();
        self.phase.next = self.phases.phase.val();
    }
}

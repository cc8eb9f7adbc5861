use super::divider::Divider;
use super::tables::{self, ENTRY_BITS, Zone, ZoneKey};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::pucch::RESOURCE_BITS;

block! {
    /// From a resource index to its block and its entry in the table of places.
    pub struct Locator {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// `resource` must be steady from one clock before this, and the other inputs from two.
        pub start: Signal<In, Bit>,
        pub cqi: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub delta_shift: Wire<In> = Wire::new(2),
        pub n_cs: Wire<In> = Wire::new(3),
        pub n_rb_2: Wire<In> = Wire::new(7),
        pub resource: Wire<In> = Wire::new(RESOURCE_BITS),
        /// `mixed` is ready one clock after this, and `entry` and `block` two.
        pub done: Signal<Out, Bit>,
        pub mixed: Signal<Out, Bit>,
        pub entry: Wire<Out> = Wire::new(ENTRY_BITS),
        /// m of TS 36.211 5.4.3.
        pub block: Wire<Out> = Wire::new(10),
        /// The divisions of TS 36.211 5.4.1 and 5.4.2, for each cell's settings.
        zones: Rom<ZoneKey, Zone> = tables::zones(),
        divider: Divider,
        /// The index among the whole blocks; negative in the mixed block of format 1.
        excess: Reg = Reg::new(RESOURCE_BITS + 1),
        in_mixed: Flag,
        index: Reg = Reg::new(6),
        blocks_before: Reg = Reg::new(8),
        whole_blocks: Reg = Reg::new(9),
        whole_start: Reg = Reg::new(ENTRY_BITS),
        mixed_start: Reg = Reg::new(ENTRY_BITS),
        start_of_zone: Wire<Local> = Wire::new(ENTRY_BITS),
        found_entry: Reg = Reg::new(ENTRY_BITS),
        found_block: Reg = Reg::new(10),
    }
}

impl Locator {
    /// Clocks from `start` to `done`.
    pub const LATENCY: u64 = Divider::LATENCY;
}

impl Logic for Locator {
    #[hdl_gen]
    fn update(&mut self) {
        self.zones.address.next.n_cs = self.n_cs.val().into();
        self.zones.address.next.delta_shift = self.delta_shift.val().into();
        self.zones.address.next.extended = self.extended.val();
        self.zones.address.next.cqi = self.cqi.val();
        self.excess.d.next = self.resource.val() - self.zones.data.val().before;
        self.whole_start.d.next = self.zones.data.val().whole_start.into();
        self.mixed_start.d.next = self.zones.data.val().mixed_start.into();
        self.divider.start.next = self.start.val();
        self.divider.dividend.next = self.excess.q.val();
        self.divider.divisor.next = self.zones.data.val().per_block.into();

        if self.divider.done.val() {
            self.in_mixed.d.next = self.cqi.val() && (self.divider.quotient.val() >= self.n_rb_2.val());
            self.index.d.next = self.divider.remainder.val();
            self.whole_blocks.d.next = self.divider.quotient.val();
            self.blocks_before.d.next = self.n_rb_2.val() + self.n_cs.val().any().to_bits();
            if self.excess.q.val().get_bit(12) {
                self.in_mixed.d.next = true;
                self.index.d.next = self.resource.val();
                self.whole_blocks.d.next = 0.into();
                self.blocks_before.d.next = self.n_rb_2.val();
            }
            if self.cqi.val() {
                self.blocks_before.d.next = 0.into();
            }
        }
        self.start_of_zone.next = self.whole_start.q.val();
        if self.in_mixed.q.val() {
            self.start_of_zone.next = self.mixed_start.q.val();
        }
        self.found_entry.d.next = self.start_of_zone.val() + self.index.q.val();
        self.found_block.d.next = self.blocks_before.q.val() + self.whole_blocks.q.val();

        self.done.next = self.divider.done.val();
        self.mixed.next = self.in_mixed.q.val();
        self.entry.next = self.found_entry.q.val();
        self.block.next = self.found_block.q.val();
    }
}

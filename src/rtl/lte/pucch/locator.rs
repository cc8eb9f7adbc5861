use super::divider::Divider;
use super::places::{ENTRY_BITS, Spots, Zone, ZoneKey, zones_and_places};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::RESOURCE_BITS;

block! {
    /// From a resource index to its block and its place in each slot.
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
        /// `mixed` and `number` are ready one clock after this, `block` two and `spots` three.
        pub done: Signal<Out, Bit>,
        pub mixed: Signal<Out, Bit>,
        /// The resource's number within its block.
        pub number: Wire<Out> = Wire::new(6),
        pub spots: Net<Out, Spots>,
        /// m of TS 36.211 5.4.3.
        pub block: Wire<Out> = Wire::new(10),
        /// How the resources fill the blocks, for each cell.
        zones: Mapper<ZoneKey, Zone> = Mapper::new(&zones),
        /// The places of each resource of a block.
        places: Mapper<Word, Spots> = Mapper::new(&places),
        key: Net<Local, ZoneKey>,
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
    } where {
        let (zones, places) = zones_and_places();
    }
}

impl Locator {
    /// Clocks from `start` to `done`.
    pub const LATENCY: u64 = Divider::LATENCY;
}

impl Logic for Locator {
    #[hdl_gen]
    fn update(&mut self) {
        self.key.next = false.into();
        self.key.next.n_cs = self.n_cs.val().into();
        self.key.next.delta_shift = self.delta_shift.val().into();
        self.key.next.extended = self.extended.val();
        self.key.next.cqi = self.cqi.val();
        self.zones.key.next = self.key.val();
        self.excess.d.next = self.resource.val() - self.zones.value.val().before;
        self.whole_start.d.next = self.zones.value.val().whole.into();
        self.mixed_start.d.next = self.zones.value.val().mixed.into();
        self.divider.start.next = self.start.val();
        self.divider.dividend.next = self.excess.q.val();
        self.divider.divisor.next = self.zones.value.val().per_block.into();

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
        self.places.key.next = self.found_entry.q.val();
        self.number.next = self.index.q.val();
        self.spots.next = self.places.value.val();
        self.block.next = self.found_block.q.val();
    }
}

use super::divider::Divider;
use super::places::{ENTRY_BITS, Spots, Zone, ZoneKey, zones_and_places};
use super::waveform::Terminal;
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

    pub fn child([extended, delta_shift, n_cs]: [Val; 3], terminal: Terminal, start: Val) -> Child {
        let locator = Child::new("locator", Self::new()).set("start", start).set("cqi", terminal.cqi);
        locator.set("extended", extended).set("delta_shift", delta_shift).set("n_cs", n_cs);
        locator.set("n_rb_2", terminal.n_rb_2).set("resource", terminal.resource)
    }
}

/// The same `block` and `spots` for a resource on every clock, with two multipliers.
pub fn locate([extended, delta_shift, n_cs]: [Val; 3], Terminal { cqi, n_rb_2, resource, .. }: Terminal) -> [Val; 2] {
    // The product with a reciprocal of so many bits is exact for every resource.
    const RECIPROCAL_BITS: usize = 18;
    let (zones, places) = zones_and_places();
    let zone = |key: usize| {
        let Zone { before, per_block, whole, mixed } =
            Zone::unpack(zones.entries().get(&(key as u64)).copied().unwrap_or(0));
        [before, per_block, whole, mixed, (1_usize << RECIPROCAL_BITS).div_ceil(per_block.max(8))].map(|it| it as i64)
    };
    let key = cqi.above(extended, 1).above(delta_shift, 2).above(n_cs, 3);
    let [before, per_block, whole, mixed, reciprocal] = key.lookup_all("zones", "How resources fill the blocks.", zone);
    let excess = (resource - before).reg();
    let quotient = (excess.bits(0..RESOURCE_BITS) * reciprocal.reg()).reg().truncate(RECIPROCAL_BITS).reg();
    let remainder = (excess - (quotient * per_block).reg()).bits(0..6).reg();
    let is_early = excess.is_negative();
    let first = (is_early | (cqi & quotient.ge(n_rb_2))).reg().select(mixed, whole);
    let entry = (first + is_early.select(resource.bits(0..6), remainder)).bits(0..ENTRY_BITS).reg();
    let blocks_before = cqi.select(0, n_rb_2 + (!n_cs.is(0) & !is_early)).reg();
    let spots = entry.lookup("places", "The places of each resource.", |n| {
        places.entries().get(&(n as u64)).map_or(0, |&spots| spots as i64)
    });
    [(blocks_before + is_early.select(0, quotient)).reg(), spots.reg()]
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

//! Finds an event's window and its place there. Everything settles 10 clocks after the event and the setup.

use super::window::with_configurations;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::table::Table;
use crate::spec::tdd::{self, MIN_DELAY, SUBFRAMES};

/// The uplink subframe and the event's (lowest) to a flag for each lesser k, above the flag for its own.
fn ages() -> Table {
    let row = |n, age| ((n << 4 | tdd::before(n, MIN_DELAY + age)) as u64, ones(age) << SUBFRAMES | 1 << age);
    Table::new(8, 2 * SUBFRAMES, (0..SUBFRAMES).flat_map(|n| (0..SUBFRAMES).map(move |age| row(n, age))))
}

/// The PCell's configuration, the uplink subframe and the event's (lowest) to m, its position in K.
fn positions() -> Table {
    let rows = with_configurations(SUBFRAMES).flat_map(|(cell, n)| {
        tdd::association(cell, n)
            .iter()
            .zip(0..)
            .map(move |(&k, m)| ((cell << 8 | n << 4 | tdd::before(n, k)) as u64, m))
    });
    Table::new(11, 4, rows)
}

#[derive(LogicBlock)]
pub struct Locator {
    pub clock: Signal<In, Clock>,
    /// From the plan.
    pub uplink: Wire<In>,
    pub delays: Vec<Wire<In>>,
    pub sizes: Wire<In>,
    pub lone: Wire<In>,
    pub two_cells: Signal<In, Bit>,
    pub bundled: Signal<In, Bit>,
    pub single: Signal<In, Bit>,
    pub by_dai: Signal<In, Bit>,
    /// The event.
    pub on_scell: Signal<In, Bit>,
    pub subframe: Wire<In>,
    pub dai: Wire<In>,
    pub sps: Signal<In, Bit>,
    /// Its cell's window lacks the subframe.
    pub outside: Signal<Out, Bit>,
    /// A flag for each later subframe, above the flag for this one.
    pub age: Wire<Out>,
    pub position: Wire<Out>,
    pub moved: Signal<Out, Bit>,
    /// It is the later of two moved subframes.
    pub moved_second: Signal<Out, Bit>,
    /// The DAI field, or 0 where there is none.
    pub count: Wire<Out>,
    /// The window, above the place.
    pub address: Wire<Out>,
    ages: Mapper,
    positions: Mapper,
    flags: Reg,
    m: Reg,
    own: Reg,
    lacking: Flag,
    /// Its cell's earlier subframes, counted in two halves.
    halves: Vec<Reg>,
    rank: Reg,
    size: Reg,
    leaves: Flag,
    window: Flag,
    counted: Reg,
    place: Reg,
    earlier: Wire<Local>,
    sum: Wire<Local>,
}

impl Locator {
    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            uplink: Wire::new(7),
            delays: wires(2, SUBFRAMES),
            sizes: Wire::new(6),
            lone: Wire::new(2),
            two_cells: Signal::default(),
            bundled: Signal::default(),
            single: Signal::default(),
            by_dai: Signal::default(),
            on_scell: Signal::default(),
            subframe: Wire::new(4),
            dai: Wire::new(2),
            sps: Signal::default(),
            outside: Signal::default(),
            age: Wire::new(2 * SUBFRAMES),
            position: Wire::new(4),
            moved: Signal::default(),
            moved_second: Signal::default(),
            count: Wire::new(2),
            address: Wire::new(3),
            ages: Mapper::new(&ages()).in_logic(),
            positions: Mapper::new(&positions()).in_logic(),
            flags: Reg::new(2 * SUBFRAMES),
            m: Reg::new(4),
            own: Reg::new(SUBFRAMES),
            lacking: Flag::default(),
            halves: regs(2, 2),
            rank: Reg::new(2),
            size: Reg::new(3),
            leaves: Flag::default(),
            window: Flag::default(),
            counted: Reg::new(2),
            place: Reg::new(2),
            earlier: Wire::new(SUBFRAMES),
            sum: Wire::new(2),
        }
    }
}

impl Logic for Locator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ages, positions);
        dff_setup!(self, clock, flags, m, own, lacking, rank, size, leaves, window, counted, place);
        self.ages.enable.next = true;
        self.ages.key.next = (self.uplink.val() << 4) | self.subframe.val();
        self.positions.enable.next = true;
        self.positions.key.next = (self.uplink.val() << 4) | self.subframe.val();
        self.flags.d.next = self.ages.value.val();
        self.m.d.next = self.positions.value.val();

        self.own.d.next = self.delays[0].val();
        self.size.d.next = self.sizes.val();
        if self.on_scell.val() {
            self.own.d.next = self.delays[1].val();
            self.size.d.next = self.sizes.val() >> 3;
        }
        self.lacking.d.next =
            !(self.own.q.val() & self.flags.q.val()).any() || (self.on_scell.val() && !self.two_cells.val());
        self.earlier.next = self.own.q.val() & !(self.flags.q.val() | (self.flags.q.val() >> 10));
        for half in 0..2 {
            // Only windows of up to four need the rank, so two bits hold it.
            self.sum.next = 0.into();
            for i in 0..5 {
                self.sum.next = self.sum.val() + self.earlier.val().get_bits::<1>(5 * half + i);
            }
            self.halves[half].clock.next = self.clock.val();
            self.halves[half].d.next = self.sum.val();
        }
        self.rank.d.next = self.halves[0].q.val() + self.halves[1].q.val();
        self.leaves.d.next = self.two_cells.val() && (self.rank.q.val() >= self.size.q.val());
        self.window.d.next = self.on_scell.val() ^ self.leaves.q.val();

        self.counted.d.next = self.dai.val();
        if (self.window.q.val() && self.lone.val().get_bit(1)) || (!self.window.q.val() && self.lone.val().get_bit(0)) {
            self.counted.d.next = 0.into();
        }
        if self.bundled.val() || self.single.val() {
            self.place.d.next = 0.into();
        } else if !self.two_cells.val() {
            self.place.d.next = self.m.q.val();
        } else if !self.by_dai.val() {
            self.place.d.next = self.rank.q.val();
        } else if self.sps.val() {
            self.place.d.next = 3.into();
        } else {
            self.place.d.next = self.counted.q.val();
        }

        self.outside.next = self.lacking.q.val();
        self.age.next = self.flags.q.val();
        self.position.next = self.m.q.val();
        self.moved.next = self.leaves.q.val();
        self.moved_second.next = self.rank.q.val().get_bit(0) ^ self.size.q.val().get_bit(0);
        self.count.next = self.counted.q.val();
        self.address.next = (self.window.q.val().to_bits() << 2) | self.place.q.val();
    }
}

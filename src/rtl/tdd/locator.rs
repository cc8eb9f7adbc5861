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

block! {
    /// Finds an event's window and its place there. Everything settles 10 clocks after the event and the setup.
    pub struct Locator {
        pub clock: Signal<In, Clock>,
        /// From the plan.
        pub uplink: Wire<In> = Wire::new(7),
        pub delays: Vec<Wire<In>> = wires(2, SUBFRAMES),
        pub sizes: Wire<In> = Wire::new(6),
        pub lone: Wire<In> = Wire::new(2),
        pub two_cells: Signal<In, Bit>,
        pub bundled: Signal<In, Bit>,
        pub single: Signal<In, Bit>,
        pub by_dai: Signal<In, Bit>,
        /// The event.
        pub on_scell: Signal<In, Bit>,
        pub subframe: Wire<In> = Wire::new(4),
        pub dai: Wire<In> = Wire::new(2),
        pub sps: Signal<In, Bit>,
        /// Its cell's window lacks the subframe.
        pub outside: Signal<Out, Bit>,
        /// A flag for each later subframe, above the flag for this one.
        pub age: Wire<Out> = Wire::new(2 * SUBFRAMES),
        pub position: Wire<Out> = Wire::new(4),
        pub moved: Signal<Out, Bit>,
        /// It is the later of two moved subframes.
        pub moved_second: Signal<Out, Bit>,
        /// The DAI field, or 0 where there is none.
        pub count: Wire<Out> = Wire::new(2),
        /// The window, above the place.
        pub address: Wire<Out> = Wire::new(3),
        ages: Mapper = Mapper::new(&ages()).in_logic(),
        positions: Mapper = Mapper::new(&positions()).in_logic(),
        flags: Reg = Reg::new(2 * SUBFRAMES),
        m: Reg = Reg::new(4),
        own: Reg = Reg::new(SUBFRAMES),
        lacking: Flag,
        /// Its cell's earlier subframes, counted in two halves.
        halves: Vec<Reg> = regs(2, 2),
        rank: Reg = Reg::new(2),
        size: Reg = Reg::new(3),
        leaves: Flag,
        window: Flag,
        counted: Reg = Reg::new(2),
        place: Reg = Reg::new(2),
        earlier: Wire<Local> = Wire::new(SUBFRAMES),
        sum: Wire<Local> = Wire::new(2),
    }
}

impl Logic for Locator {
    #[hdl_gen]
    fn update(&mut self) {
        self.ages.key.next = (self.uplink.val() << 4) | self.subframe.val();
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

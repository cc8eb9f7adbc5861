use super::window::with_configurations;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::tdd::{self, MIN_DELAY, SUBFRAMES};
use crate::spec::table::Table;

word! {
    /// An event in a window.
    struct Event {
        downlink: usize = 0..4,
        uplink: usize = 4..8,
        /// The PCell's; an age does not depend on it.
        configuration: usize = 8..8 + CONFIGURATION_BITS,
    }
}

word! {
    /// An event's k, as a flag for each k.
    pub struct Age {
        pub own: usize = 0..SUBFRAMES,
        /// Those of all later subframes.
        pub later: usize = SUBFRAMES..2 * SUBFRAMES,
    }
}

const CONFIGURATION_BITS: usize = 3;

fn ages() -> Table {
    let row = |uplink, age: usize| {
        let event = Event { downlink: tdd::before(uplink, MIN_DELAY + age), uplink, configuration: 0 };
        (event.pack(), Age { own: 1_usize << age, later: ones(age) as usize }.pack())
    };
    let rows = (0..SUBFRAMES).flat_map(|n| (0..SUBFRAMES).map(move |age| row(n, age)));
    Table::new(Event::BITS - CONFIGURATION_BITS, Age::BITS, rows)
}

fn positions() -> Table {
    let rows = with_configurations(SUBFRAMES).flat_map(|(configuration, uplink)| {
        let event = move |&k| Event { downlink: tdd::before(uplink, k), uplink, configuration };
        tdd::association(configuration, uplink).iter().map(event).zip(0..)
    });
    Table::keyed(4, rows)
}

block! {
    /// Finds an event's window and its place there. Everything settles 10 clocks after the event and the setup.
    pub struct Locator {
        pub clock: Signal<In, Clock>,
        /// From the plan.
        pub configuration: Wire<In> = Wire::new(3),
        pub uplink: Wire<In> = Wire::new(4),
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
        pub age: Net<Out, Age>,
        pub position: Wire<Out> = Wire::new(4),
        /// Its cell's earlier subframes, modulo 4.
        pub earlier_subframes: Wire<Out> = Wire::new(2),
        pub moved: Signal<Out, Bit>,
        /// It is the later of two moved subframes.
        pub moved_second: Signal<Out, Bit>,
        /// The DAI field, or 0 where there is none.
        pub count: Wire<Out> = Wire::new(2),
        /// The window, above the place.
        pub address: Wire<Out> = Wire::new(3),
        /// Each event's age.
        ages: Mapper<Event, Age> = Mapper::new(&ages()).in_logic(),
        /// Each event's m, its position in K.
        positions: Mapper<Event> = Mapper::new(&positions()).in_logic(),
        event: Net<Local, Event>,
        flags: Register<Age>,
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
        self.event.next.downlink = self.subframe.val().into();
        self.event.next.uplink = self.uplink.val().into();
        self.event.next.configuration = self.configuration.val().into();
        self.ages.key.next = self.event.val();
        self.positions.key.next = self.event.val();
        self.flags.d.next = self.ages.value.val();
        self.m.d.next = self.positions.value.val();

        self.own.d.next = self.delays[0].val();
        self.size.d.next = self.sizes.val();
        if self.on_scell.val() {
            self.own.d.next = self.delays[1].val();
            self.size.d.next = self.sizes.val() >> 3;
        }
        self.lacking.d.next =
            !(self.own.q.val() & self.flags.q.val().own).any() || (self.on_scell.val() && !self.two_cells.val());
        self.earlier.next = self.own.q.val() & !(self.flags.q.val().own | self.flags.q.val().later);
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
        self.earlier_subframes.next = self.rank.q.val();
        self.moved.next = self.leaves.q.val();
        self.moved_second.next = self.rank.q.val().get_bit(0) ^ self.size.q.val().get_bit(0);
        self.count.next = self.counted.q.val();
        self.address.next = (self.window.q.val().to_bits() << 2) | self.place.q.val();
    }
}

use super::resources::{Place, SPS, SR, Source};
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::schemes::selection::fold::Fold;

word! {
    /// Where an event's resource comes from.
    struct Note {
        listed: bool = 0..1,
        /// It is one of an ARI's two.
        by_slot: bool = 1..2,
        /// These two are a [`Source`].
        index: usize = 2..10,
        m: usize = 10..14,
    }
}

block! {
    /// Notes where each event's resource is to come from, and finds the note for a channel in 4 clocks.
    ///
    /// The resource itself must wait for the window's end: which of an ARI's two it is depends on the event's slot.
    pub struct Sources {
        pub clock: Signal<In, Clock>,
        pub take: Signal<In, Bit>,
        /// From the plan.
        pub crossed: Signal<In, Bit>,
        pub moved_by: Wire<In> = Wire::new(2),
        pub folds: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        pub two_cells: Signal<In, Bit>,
        pub bundled: Signal<In, Bit>,
        pub single: Signal<In, Bit>,
        /// The event, and what the locator found.
        pub on_scell: Signal<In, Bit>,
        pub sps: Signal<In, Bit>,
        pub cce: Wire<In> = Wire::new(8),
        pub tpc: Wire<In> = Wire::new(2),
        pub position: Wire<In> = Wire::new(4),
        pub moved: Signal<In, Bit>,
        pub moved_second: Signal<In, Bit>,
        pub address: Wire<In> = Wire::new(3),
        /// From the bundler.
        pub received: Wire<In> = Wire::new(8),
        pub rotated: Wire<In> = Wire::new(2),
        /// The j of n_PUCCH,j, unless the resource for a scheduling request is wanted.
        pub channel: Wire<In> = Wire::new(2),
        pub request: Signal<In, Bit>,
        /// An event gives that channel a resource.
        pub known: Signal<Out, Bit>,
        /// As [`Resources`](super::resources::Resources) takes them.
        pub listed: Signal<Out, Bit>,
        pub source: Net<Out, Source>,
        pub plus_one: Signal<Out, Bit>,
        notes: Ram<Note> = Ram::new(Note::BITS, 3),
        note: Register<Note>,
        window: Flag,
        slot: Reg = Reg::new(2),
        place: Reg = Reg::new(2),
        filled: Flag,
        /// The SCell's first assignment may be answered on the second resource of its ARI, for want of a second one.
        borrows: Flag,
        swapping: Constant<Word> = constant(Fold::SwapToFour as u64),
        found_listed: Flag,
        found_source: Register<Source>,
        found_plus_one: Flag,
        in_list: Net<Local, Place>,
        list_index: Wire<Local> = Wire::new(Place::BITS),
        sps_index: Constant<Word> = constant(SPS as u64),
        sr_index: Constant<Word> = constant(SR as u64),
        second_column: Constant<Word> = constant(Place { tpc: 0, column: 1 }.pack()),
    }
}

impl Sources {
    pub const LATENCY: usize = 4;
}

impl Logic for Sources {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_list.next.tpc = self.tpc.val().into();
        self.in_list.next.column = 2;
        if self.moved_by.val() == 0 {
            self.in_list.next.column = (self.moved_second.val().to_bits() + 3).into();
        }
        self.list_index.next = self.in_list.val().into();
        self.note.d.next = false.into();
        self.note.d.next.listed = true;
        if self.sps.val() {
            self.note.d.next.index = self.sps_index.val().into();
        } else if self.moved.val() && (self.moved_by.val() != 2) {
            self.note.d.next.index = self.list_index.val().into();
        } else if self.on_scell.val() && !self.crossed.val() {
            self.note.d.next.by_slot = true;
            self.note.d.next.index = self.tpc.val().into();
        } else {
            self.note.d.next.listed = false;
            self.note.d.next.index = self.cce.val().into();
            self.note.d.next.m = self.position.val().into();
        }
        // A bundle goes on the resource of its last PDCCH, if it has one.
        self.notes.write_enable.next =
            self.take.val() && !(self.bundled.val() && self.sps.val() && self.received.val().get_bit(0));
        self.notes.write_address.next = self.address.val();
        self.notes.write_data.next = self.note.q.val();

        // Slot 2 stands for none, where A is less than 4.
        self.window.d.next = false;
        self.slot.d.next = self.channel.val();
        if self.two_cells.val() {
            self.window.d.next = self.channel.val().get_bit(1) ^ (self.wide.val() == 2);
            self.slot.d.next = self.channel.val() & 1;
            if self.wide.val() == 0 {
                self.window.d.next = self.channel.val().get_bit(0);
                self.slot.d.next = self.channel.val() & 2;
            }
        }
        self.filled.d.next =
            (self.received.val() >> ((self.window.q.val().to_bits() << 2) | self.slot.q.val())).get_bit(0);
        self.place.d.next = self.slot.q.val();
        if self.single.val() {
            self.place.d.next = 0.into();
        } else if (self.rotated.val() >> self.window.q.val().to_bits()).get_bit(0) {
            self.place.d.next = self.slot.q.val() + 3;
        }
        self.borrows.d.next =
            ((self.folds.val() >> 3) == self.swapping.val()) && !self.crossed.val() && !self.received.val().get_bit(5);
        if self.borrows.q.val() && self.window.q.val() {
            self.filled.d.next = self.received.val().get_bit(4);
            self.place.d.next = 0.into();
        }
        self.notes.read_enable.next = true;
        self.notes.read_address.next = (self.window.q.val().to_bits() << 2) | self.place.q.val();

        self.found_listed.d.next = self.notes.read_data.val().listed;
        self.found_source.d.next.index = self.notes.read_data.val().index;
        self.found_source.d.next.m = self.notes.read_data.val().m;
        self.found_plus_one.d.next = self.single.val() && self.slot.q.val().get_bit(0);
        if self.request.val() {
            self.found_listed.d.next = true;
            self.found_source.d.next = self.sr_index.val().into();
            self.found_plus_one.d.next = false;
        } else if self.notes.read_data.val().by_slot {
            if self.slot.q.val().get_bit(0) {
                self.found_source.d.next.index = (self.second_column.val() | self.notes.read_data.val().index).into();
            }
            self.found_plus_one.d.next = false;
        }

        self.known.next = self.filled.q.val();
        self.listed.next = self.found_listed.q.val();
        self.source.next = self.found_source.q.val();
        self.plus_one.next = self.found_plus_one.q.val();
    }
}

use super::table;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::span;
use crate::spec::nr::pucch::words::{Ask, Place, Terminal};
use crate::spec::nr::pucch::{Allocation, MAX_SLOT};

word! {
    /// What follows from an allocation.
    pub struct Form {
        pub format0: bool = 0..1,
        pub format1: bool = 1..2,
        pub format2: bool = 2..3,
        /// An antenna has two branches: format 1's hops, or two symbols of the others
        pub split: bool = 3..4,
        /// The symbols of the first branch
        pub half: usize = 4..8,
        pub last_cover: usize = 8..11,
        /// The longest cover
        pub span: usize = 11..14,
        pub two_antennas: bool = 14..15,
        pub n_symbols: usize = 15..19,
        pub last_branch: usize = 19..21,
    }
}

word! {
    /// The fields of `Place` that fix a `Form`.
    struct Key {
        format: usize = 0..2,
        n_symbols: usize = 2..6,
        hopping: bool = 6..7,
    }
}

impl Key {
    fn allocation(self) -> Allocation {
        Allocation { format: self.format, n_symbols: self.n_symbols, hopping: self.hopping, ..Allocation::default() }
    }

    /// A build of one format has no other, which lets synthesis drop their logic.
    fn form(self, formats: [bool; 3]) -> Form {
        let format = if formats.get(self.format) == Some(&true) { self.format } else { first(formats) };
        let allocation = Key { format, ..self }.allocation();
        let [format0, format1, format2] = [0, 1, 2].map(|each| each == format);
        let split = allocation.in_branches();
        Form {
            format0,
            format1,
            format2,
            split: split.hopping,
            half: split.symbols_of(0).end,
            last_cover: allocation.covers().saturating_sub(1),
            span: span(&allocation),
            ..Form::default()
        }
    }
}

fn first(formats: [bool; 3]) -> usize {
    formats.iter().position(|&built| built).expect("a build has a format")
}

block! {
    /// Derives the form of an allocation, and checks it and a resource in it.
    pub struct Checker(formats: [bool; 3], receiving: bool) {
        pub clock: Signal<In, Clock>,
        pub place: Net<In, Place> = Net::new(Place::BITS),
        pub terminal: Net<In, Terminal> = Net::new(Terminal::BITS),
        pub ask: Net<In, Ask> = Net::new(Ask::BITS),
        /// Two clocks after `place`; the formats after one.
        pub form: Net<Out, Form> = Net::new(Form::BITS),
        /// Two clocks after `place` and `terminal`.
        pub bad_allocation: Signal<Out, Bit>,
        /// Two clocks after those, and one after `ask`.
        pub bad_resource: Signal<Out, Bit>,
        key: Net<Local, Key> = Net::new(Key::BITS),
        /// The form of each format, length and hopping.
        forms: Rom = table(|key: Key| key.form(formats).pack() as usize).in_logic(),
        /// Whether this build has them.
        known: Rom = table(|key: Key| (key.allocation().fits_slot() && formats[key.format]).into()).in_logic(),
        last_branch: Reg = Reg::new(2),
        reach: Reg = Reg::new(5),
        late: Flag,
        bad_width: Flag,
        /// There are only 16 coded bits, and they are to be received.
        tiny: Flag,
        allocation_refused: Flag,
        resource_refused: Flag,
        max_slot: Constant<Word> = constant(MAX_SLOT as u64),
        is_receiver: Constant<Word> = constant(receiving.into()),
    }
}

impl Logic for Checker {
    #[hdl_gen]
    fn update(&mut self) {
        self.key.next.format = self.place.val().format;
        self.key.next.n_symbols = self.place.val().n_symbols;
        self.key.next.hopping = self.place.val().hopping;
        self.forms.address.next = self.key.val().into();
        self.known.address.next = self.key.val().into();
        self.form.next = self.forms.data.val().into();
        self.form.next.two_antennas = self.place.val().two_antennas;
        self.form.next.n_symbols = self.place.val().n_symbols;
        self.form.next.last_branch = self.last_branch.q.val().into();
        self.last_branch.d.next = ((self.form.val().split && self.place.val().two_antennas).to_bits() << 1)
            | (self.form.val().split || self.place.val().two_antennas).to_bits();

        self.reach.d.next = self.place.val().start_symbol.to_bits() + self.place.val().n_symbols;
        self.late.d.next = self.place.val().slot.to_bits() > self.max_slot.val();
        self.bad_width.d.next = (self.terminal.val().n_prb == 0) || (self.terminal.val().n_prb > 16);
        self.allocation_refused.d.next = !self.known.data.val().any()
            || (self.reach.q.val() > 14)
            || self.late.q.val()
            || (self.form.val().format2 && self.bad_width.q.val());
        self.bad_allocation.next = self.allocation_refused.q.val();

        self.tiny.d.next =
            self.is_receiver.val().any() && (self.terminal.val().n_prb == 1) && (self.place.val().n_symbols == 1);
        self.resource_refused.d.next = (self.ask.val().n_bits > 2)
            || (self.ask.val().shift > 11)
            || (self.form.val().format1 && (self.ask.val().cover > self.form.val().last_cover));
        if self.form.val().format2 {
            self.resource_refused.d.next = (self.ask.val().n_bits < 3)
                || (self.ask.val().n_bits > 11)
                || ((self.ask.val().n_bits == 11) && self.tiny.q.val());
        }
        self.bad_resource.next = self.resource_refused.q.val();
    }
}

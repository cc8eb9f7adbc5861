use super::super::form::Form;
use super::super::{listed, table};
use super::spectrum::Bin;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::{STEPS, message_bits, rarity, widest_window};
use crate::spec::nr::pucch::words::Ask;
use crate::spec::nr::pucch::{SUBCARRIERS, data_bits, message_shift, qpsk_phase};

word! {
    /// A message at a delay.
    pub struct Guess {
        pub bits: usize = 0..2,
        pub sr: bool = 2..3,
        /// Two's complement
        pub delay: usize = 3..7,
        /// The delay is in the window, and not the one past an end of it
        pub inside: bool = 7..8,
    }
}

word! {
    /// The fields of a query that fix the size of its search.
    struct Wanted {
        window: usize = 0..3,
        n_bits: usize = 3..5,
        sr_occasion: bool = 5..6,
        format1: bool = 6..7,
    }
}

word! {
    /// That size, and the strictness.
    struct Extent {
        window: usize = 0..3,
        message_bits: usize = 3..5,
        strictness: usize = 5..7,
    }
}

word! {
    /// A message's number, in a query of so many bits.
    struct Numbered {
        number: usize = 0..3,
        n_bits: usize = 3..5,
        format1: bool = 5..6,
    }
}

word! {
    /// What it means, and where its energy lies.
    struct Message {
        bits: usize = 0..2,
        sr: bool = 2..3,
        turn: usize = 3..5,
        shift: usize = 5..9,
    }
}

fn extent(Wanted { window, n_bits, sr_occasion, format1 }: Wanted) -> usize {
    let (format, n_bits) = (usize::from(format1), n_bits.min(2));
    let window = window.min(widest_window(format, n_bits, sr_occasion));
    Extent { window, message_bits: message_bits(format, n_bits, sr_occasion), strictness: 0 }.pack() as usize
}

fn message(Numbered { number, n_bits, format1 }: Numbered) -> usize {
    let (bits, sr) = (number % (1 << n_bits), n_bits == 0 || number >> n_bits == 1);
    let turn = if format1 { qpsk_phase(data_bits(n_bits, bits as u64)) / 2 } else { 0 };
    let shift = message_shift(n_bits, bits as u64, sr).filter(|_| !format1).unwrap_or(0);
    Message { bits, sr, turn, shift }.pack() as usize
}

block! {
    /// Takes a query, and gives the bins that it needs, one per clock: each branch, for each message, at each delay.
    pub struct Search {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        /// Steady from two clocks before `offer`.
        pub ask: Net<In, Ask> = Net::new(Ask::BITS),
        pub offer: Signal<In, Bit>,
        pub taken: Signal<Out, Bit>,
        /// With `taken`; its low four bits.
        pub rarity: Wire<Out> = Wire::new(4),
        /// A clock before its bin.
        pub branch: Wire<Out> = Wire::new(2),
        pub valid: Signal<Out, Bit>,
        pub bin: Net<Out, Bin> = Net::new(Bin::BITS),
        pub guess: Net<Out, Guess> = Net::new(Guess::BITS),
        pub ends_guess: Signal<Out, Bit>,
        pub ends_query: Signal<Out, Bit>,
        wanted: Net<Local, Wanted> = Net::new(Wanted::BITS),
        /// The `Extent` of each query, without its strictness.
        extents: Rom = table(extent).in_logic(),
        found: Net<Local, Extent> = Net::new(Extent::BITS),
        /// The rarity of each `Extent`.
        rarities: Rom = table(|e: Extent| rarity(e.strictness, e.window, e.message_bits)).in_logic(),
        /// The last delay for each window: one past its end, unless there is no search.
        reaches: Rom = listed(3, |window| window + usize::from(window > 0)).in_logic(),
        busy: Flag,
        origin: Reg = Reg::new(7),
        cover: Reg = Reg::new(3),
        numbered: Register<Numbered>,
        last_number: Reg = Reg::new(3),
        reach: Reg = Reg::new(5),
        delay: Reg = Reg::new(7),
        first_delay: Flag,
        own_branch: Reg = Reg::new(2),
        last_branch: Signal<Local, Bit>,
        last_message: Signal<Local, Bit>,
        last_delay: Signal<Local, Bit>,
        /// `valid`, `ends_guess` and `ends_query` on their way.
        marks: Delay<Word> = Delay::new(3, Self::LATENCY - 1),
        /// Each number's `Message`.
        messages: Rom = table(message).in_logic(),
        meant: Net<Local, Message> = Net::new(Message::BITS),
        /// In steps of the search, and a whole turn of the shifts too high.
        base: Reg = Reg::new(7),
        place: Reg = Reg::new(8),
        /// The remainder by 12.
        remainder: Rom = listed(6, |shift| shift % SUBCARRIERS).in_logic(),
        plane: Reg = Reg::new(2),
        turn: Delay<Word> = Delay::new(2, 2),
        row: Delay<Word> = Delay::new(4, 3),
        late_branch: Delay<Word> = Delay::new(2, 2),
        late_delay: Reg = Reg::new(4),
        inside: Flag,
        late_guess: Delay<Guess> = Delay::by(2),
        all: Constant<Word> = constant(7),
        steps: Constant<Word> = constant(STEPS as u64),
    }
}

impl Search {
    /// Clocks from `taken` to the first bin.
    pub const LATENCY: usize = 4;
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        self.wanted.next.window = self.ask.val().window;
        self.wanted.next.n_bits = self.ask.val().n_bits.to_bits().get_bits::<2>(0).into();
        self.wanted.next.sr_occasion = self.ask.val().sr_occasion;
        self.wanted.next.format1 = self.form.val().format1;
        self.extents.address.next = self.wanted.val().into();
        self.found.next = self.extents.data.val().into();
        self.found.next.strictness = self.ask.val().strictness;
        self.rarities.address.next = self.found.val().into();
        self.rarity.next = self.rarities.data.val();
        self.reaches.address.next = self.found.val().window.into();

        self.taken.next = self.offer.val() && !self.busy.q.val();
        self.last_branch.next = self.own_branch.q.val() == self.form.val().last_branch;
        self.last_message.next = self.last_branch.val() && (self.last_number.q.val() == self.numbered.q.val().number);
        self.last_delay.next = (self.delay.q.val() & 31) == self.reach.q.val();
        self.own_branch.d.next = self.own_branch.q.val() + 1;
        if !self.busy.q.val() {
            self.busy.d.next = self.offer.val();
            self.origin.d.next = (self.ask.val().shift.to_bits() << 2) + self.steps.val();
            self.cover.d.next = 0.into();
            if self.form.val().format1 {
                self.cover.d.next = self.ask.val().cover.into();
            }
            self.numbered.d.next = false.into();
            self.numbered.d.next.n_bits = self.wanted.val().n_bits;
            self.numbered.d.next.format1 = self.form.val().format1;
            self.last_number.d.next = !(self.all.val() << self.found.val().message_bits);
            self.reach.d.next = self.reaches.data.val();
            self.delay.d.next = !self.reaches.data.val() + 1;
            self.first_delay.d.next = true;
            self.own_branch.d.next = 0.into();
        } else if self.last_branch.val() {
            self.own_branch.d.next = 0.into();
            self.numbered.d.next.number = (self.numbered.q.val().number.to_bits() + 1).into();
            if self.last_message.val() {
                self.numbered.d.next.number = 0;
                self.delay.d.next = self.delay.q.val() + 1;
                self.first_delay.d.next = false;
                self.busy.d.next = !self.last_delay.val();
            }
        }
        if self.reset.val() {
            self.busy.d.next = false;
        }
        self.marks.clear.next = self.reset.val();
        self.marks.x.next = 0.into();
        if self.busy.q.val() {
            self.marks.x.next = ((self.last_message.val() && self.last_delay.val()).to_bits() << 2)
                | (self.last_branch.val().to_bits() << 1)
                | 1;
        }
        self.valid.next = self.marks.y.val().get_bit(0);
        self.ends_guess.next = self.marks.y.val().get_bit(1);
        self.ends_query.next = self.marks.y.val().get_bit(2);

        self.messages.address.next = self.numbered.q.val().into();
        self.meant.next = self.messages.data.val().into();
        // A late signal looks like a lower shift.
        self.base.d.next = self.origin.q.val() - self.delay.q.val();
        self.place.d.next = self.base.q.val() + (self.meant.val().shift.to_bits() << 2);
        self.remainder.address.next = self.place.q.val() >> 2;
        self.plane.d.next = self.place.q.val();
        self.turn.x.next = self.meant.val().turn.into();
        self.row.x.next = (self.own_branch.q.val() << 3) | self.cover.q.val();
        if self.form.val().split {
            self.row.x.next = (self.own_branch.q.val() << 2) | self.cover.q.val();
        }
        self.late_branch.x.next = self.own_branch.q.val();
        self.branch.next = self.late_branch.y.val();
        self.bin.next.turn = self.turn.y.val().into();
        self.bin.next.row = self.row.y.val().into();
        self.bin.next.plane = self.plane.q.val().into();
        self.bin.next.shift = self.remainder.data.val().into();

        self.late_delay.d.next = self.delay.q.val();
        self.inside.d.next = self.first_delay.q.val() == self.last_delay.val();
        self.late_guess.x.next.bits = self.meant.val().bits;
        self.late_guess.x.next.sr = self.meant.val().sr;
        self.late_guess.x.next.delay = self.late_delay.q.val().into();
        self.late_guess.x.next.inside = self.inside.q.val();
        self.guess.next = self.late_guess.y.val();
    }
}

use super::code_bit::CodeBit;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::walsh::{Cover, Transform};
use crate::spec::schemes::cpanch::{CHIPS, Channel, GAIN_BITS, MAX_K, SAMPLE_BITS, SYMBOLS, TERMINALS};

states!(Step: Load, Check, Send, Refuse);

/// Clocks from a row's number to its amplitude.
const LEAD: usize = 5;
const FIRST_CHIP: usize = LEAD + Transform::latency(CHIPS);
const LAST_CHIP: usize = FIRST_CHIP + SYMBOLS * CHIPS - 1;

word! {
    /// A terminal in the RAM; all zeros is silence.
    struct Entry {
        gain: usize = 0..GAIN_BITS,
        message: usize = 8..8 + MAX_K,
        k: usize = 14..17,
    }
}

word! {
    /// A place in a frame.
    struct Place {
        /// In natural order.
        row: usize = 0..7,
        symbol: usize = 7..10,
    }
}

block! {
    /// The transmitter: a packet of 64 terminals in, a packet of 384 I/Q pairs out.
    ///
    /// The terminals go into one half of a RAM, whose other half is the one-frame delay. The halves swap only after
    /// a good packet. Each of the six symbols is then one pass over the 128 rows, through the transform.
    pub struct Transmitter(channel: Channel) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub transmit: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub message: Wire<In> = Wire::new(channel.max_k),
        pub gain: Wire<In> = Wire::new(GAIN_BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub i: SignedWire<Out> = SignedWire::new(SAMPLE_BITS),
        pub q: SignedWire<Out> = SignedWire::new(SAMPLE_BITS),
        step: Register<Step>,
        terminal: Reg = Reg::new(6),
        spoilt: Flag,
        terminals: Ram<Entry> = Ram::new(Entry::BITS, 7),
        half: Flag,
        /// The other half holds a frame. Reset empties the delay by clearing this.
        primed: Flag,
        count: Reg = Reg::new(Place::BITS),
        place: Net<Local, Place>,
        walsh: Cover = Cover::new(CHIPS),
        second: Signal<Local, Bit>,
        position: Delay<Word> = Delay::new(4, 2),
        empty: Flag,
        entry: Register<Entry>,
        code: CodeBit = CodeBit::new(channel),
        size: Delay<Word> = Delay::new(GAIN_BITS, 2),
        signed_size: SignedWire<Local> = SignedWire::new(GAIN_BITS + 1),
        sign: SignedWire<Local> = SignedWire::new(1),
        amplitude: SignedReg = SignedReg::new(GAIN_BITS + 1),
        transform: Transform = Transform::new(CHIPS, GAIN_BITS + 1, LEAD),
        even_chip: SignedReg = SignedReg::new(SAMPLE_BITS),
        started: Flag,
        paired: Flag,
        ending: Flag,
        max_k: Constant<Word> = constant(channel.max_k as u64),
        ovsf: Constant<Word> = constant(channel.order as u64),
        repeats: Constant<Word> = constant(channel.copies as u64 - 1),
        first_chip: Constant<Word> = constant(FIRST_CHIP as u64),
        last_even_chip: Constant<Word> = constant(LAST_CHIP as u64 - 1),
    }
}

impl Transmitter {
    /// Clocks from a frame's first terminal to its last pair. The next frame starts a clock later.
    pub const LATENCY: u64 = (TERMINALS + 1 + LAST_CHIP) as u64;
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.step.q.val() == Step::Load;
        self.terminals.write_enable.next = self.in_ready.val();
        self.terminals.write_address.next = (self.half.q.val().to_bits() << 6) | self.terminal.q.val();
        self.terminals.write_data.next = false.into();
        if self.transmit.val() {
            self.terminals.write_data.next.gain = self.gain.val().into();
            self.terminals.write_data.next.message = self.message.val().into();
            self.terminals.write_data.next.k = self.k.val().into();
        }
        if self.in_ready.val() && self.in_valid.val() {
            self.terminal.d.next = self.terminal.q.val() + 1;
            self.spoilt.d.next = self.spoilt.q.val()
                || (self.in_last.val() ^ (self.terminal.q.val() == 63))
                || (self.transmit.val() && (!self.k.val().any() || (self.k.val() > self.max_k.val())));
            if self.in_last.val() {
                self.step.d.next = Step::Check;
            }
        }
        if self.step.q.val() == Step::Check {
            self.terminal.d.next = 0.into();
            self.spoilt.d.next = false;
            self.step.d.next = Step::Send;
            if self.spoilt.q.val() {
                self.step.d.next = Step::Refuse;
            }
        }

        // Reversing bits undoes itself, so the cover also turns a natural row into its index.
        self.walsh.length.next = 128.into();
        self.place.next = self.count.q.val().into();
        self.walsh.index.next = self.place.val().row.into();
        self.walsh.ovsf.next = self.ovsf.val().any();
        self.second.next = self.walsh.row.val().get_bit(6);
        self.terminals.read_enable.next = self.out_ready.val();
        self.terminals.read_address.next = self.walsh.row.val() ^ (self.half.q.val().to_bits() << 6);
        self.position.x.next = (self.second.val().to_bits() << 3) | self.place.val().symbol;
        self.code.k.next = self.entry.q.val().k.into();
        self.code.message.next = self.entry.q.val().message.into();
        self.code.position.next = self.position.y.val();
        self.size.x.next = self.entry.q.val().gain.into();
        self.signed_size.next = self.size.y.val().into();
        self.sign.next = self.code.negative.val().into();
        self.transform.restart.next = self.step.q.val() != Step::Send;
        self.transform.amplitude.next = self.amplitude.q.val();

        if self.out_ready.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.empty.d.next = self.second.val() && !self.primed.q.val();
            self.entry.d.next = self.terminals.read_data.val();
            if self.empty.q.val() {
                self.entry.d.next = false.into();
            }
            self.amplitude.d.next = (self.signed_size.val() + self.sign.val()) ^ self.sign.val();
            self.even_chip.d.next = self.transform.chip.val();
            self.started.d.next = self.started.q.val() || (self.count.q.val() == self.first_chip.val());
            self.paired.d.next =
                !self.paired.q.val() && (self.started.q.val() || (self.count.q.val() == self.first_chip.val()));
            self.ending.d.next = self.count.q.val() == self.last_even_chip.val();
            if self.ending.q.val() {
                self.half.d.next = !self.half.q.val();
                self.primed.d.next = self.repeats.val().any();
            }
            if self.ending.q.val() || (self.step.q.val() == Step::Refuse) {
                self.step.d.next = Step::Load;
            }
        }
        if self.reset.val() || (self.step.q.val() != Step::Send) {
            self.count.d.next = 0.into();
            self.started.d.next = false;
            self.paired.d.next = false;
            self.ending.d.next = false;
        }
        if self.reset.val() {
            self.step.d.next = Step::Load;
            self.terminal.d.next = 0.into();
            self.spoilt.d.next = false;
            self.half.d.next = false;
            self.primed.d.next = false;
        }

        self.error.next = self.step.q.val() == Step::Refuse;
        self.out_valid.next = self.paired.q.val() || self.error.val();
        self.out_last.next = self.ending.q.val() || self.error.val();
        self.i.next = self.even_chip.q.val();
        self.q.next = self.transform.chip.val();
        if self.error.val() {
            self.i.next = 0.into();
            self.q.next = 0.into();
        }
    }
}

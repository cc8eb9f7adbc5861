use super::checksum::Checksum;
use crate::board::protocol::{BUFFER, CHECKSUM, ESCAPE, ESCAPE_MASK, FLAG};
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

pub const ADDRESS_BITS: usize = BUFFER.ilog2() as usize;

block! {
    /// Stores the frame that is arriving, and says at its end whether it is intact. Every flag starts afresh.
    pub struct Deframer {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// While low, the stored message is kept and any frame that is arriving is lost.
        pub listening: Signal<In, Bit>,
        pub strobe: Signal<In, Bit>,
        pub received: Wire<In> = Wire::new(8),
        /// High for one clock after an intact frame.
        pub good: Signal<Out, Bit>,
        /// High for one clock after a damaged one.
        pub damaged: Signal<Out, Bit>,
        pub command: Wire<Out> = Wire::new(8),
        pub number: Wire<Out> = Wire::new(8),
        /// The message's bytes, without the checksum.
        pub length: Wire<Out> = Wire::new(ADDRESS_BITS),
        pub address: Wire<In> = Wire::new(ADDRESS_BITS),
        /// The byte at `address`, a clock later.
        pub data: Wire<Out> = Wire::new(8),
        memory: Ram<Word> = Ram::new(8, ADDRESS_BITS),
        checksum: Checksum,
        plain: Reg = Reg::new(8),
        store: Flag,
        close: Flag,
        escaped: Flag,
        /// Stops at its top bit, one past the buffer.
        count: Reg = Reg::new(ADDRESS_BITS + 1),
        overrun: Flag,
        missed: Flag,
        intact: Flag,
        kept_command: Reg = Reg::new(8),
        kept_number: Reg = Reg::new(8),
        kept_length: Reg = Reg::new(ADDRESS_BITS),
        flag: Constant<Word> = constant(FLAG.into()),
        escape: Constant<Word> = constant(ESCAPE.into()),
        escape_mask: Constant<Word> = constant(ESCAPE_MASK.into()),
        residue: Constant<Word> = constant(CHECKSUM.algorithm.residue.into()),
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        self.close.d.next = self.strobe.val() && (self.received.val() == self.flag.val());
        self.store.d.next =
            self.strobe.val() && (self.received.val() != self.flag.val()) && (self.received.val() != self.escape.val());
        self.plain.d.next = self.received.val();
        if self.escaped.q.val() {
            self.plain.d.next = self.received.val() ^ self.escape_mask.val();
        }
        if self.strobe.val() {
            self.escaped.d.next = self.received.val() == self.escape.val();
        }

        self.checksum.clear.next = self.close.q.val() || self.reset.val();
        self.checksum.enable.next = self.store.q.val();
        self.checksum.data.next = self.plain.q.val();
        self.memory.write_enable.next = self.store.q.val() && self.listening.val();
        self.memory.write_address.next = self.count.q.val();
        self.memory.write_data.next = self.plain.q.val();
        self.memory.read_enable.next = true;
        self.memory.read_address.next = self.address.val();
        self.data.next = self.memory.read_data.val();

        if self.store.q.val() {
            for top in ADDRESS_BITS..(ADDRESS_BITS + 1) {
                if self.count.q.val().get_bit(top) {
                    self.overrun.d.next = true;
                } else {
                    self.count.d.next = self.count.q.val() + 1;
                }
            }
            self.missed.d.next = self.missed.q.val() || !self.listening.val();
        }
        if self.store.q.val() && self.listening.val() {
            if self.count.q.val() == 0 {
                self.kept_command.d.next = self.plain.q.val();
            }
            if self.count.q.val() == 1 {
                self.kept_number.d.next = self.plain.q.val();
            }
            self.kept_length.d.next = self.count.q.val() - 1;
        }
        // A byte lasts hundreds of clocks, so this is settled long before the flag.
        self.intact.d.next = (self.checksum.value.val() == self.residue.val())
            && (self.count.q.val() >> 2).any()
            && !self.overrun.q.val();
        if self.close.q.val() || self.reset.val() {
            self.count.d.next = 0.into();
            self.overrun.d.next = false;
            self.missed.d.next = false;
            self.escaped.d.next = false;
        }

        self.good.next = self.close.q.val() && self.intact.q.val() && !self.missed.q.val();
        self.damaged.next = self.close.q.val() && !self.intact.q.val() && self.count.q.val().any();
        self.command.next = self.kept_command.q.val();
        self.number.next = self.kept_number.q.val();
        self.length.next = self.kept_length.q.val();
    }
}

use super::deframer::ADDRESS_BITS;
use crate::board::protocol::{MAX_MESSAGE, REPLY_HEADER};
use crate::rtl::parts::bytes::Split;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

block! {
    /// Stores result beats as the body of a reply, for as long as whole beats fit.
    pub struct Collector(bytes: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Empties the reply.
        pub start: Signal<In, Bit>,
        /// A beat that has begun is finished even when this falls.
        pub run: Signal<In, Bit>,
        pub moving: Signal<Out, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_data: Bus<In> = Bus::new(8 * bytes),
        pub in_last: Signal<In, Bit>,
        /// The reply's bytes, its header included.
        pub length: Wire<Out> = Wire::new(ADDRESS_BITS),
        pub address: Wire<In> = Wire::new(ADDRESS_BITS),
        /// The byte at `address`, a clock later.
        pub data: Wire<Out> = Wire::new(8),
        memory: Ram<Word> = Ram::new(8, ADDRESS_BITS),
        unpack: Split = Split::new(bytes),
        /// The flags byte, then `tdata`.
        shift: Vec<Reg> = regs(bytes + 1, 8),
        position: Reg = Reg::new(ADDRESS_BITS),
        left: Reg = Reg::new(bits_for(bytes as u64)),
        ready: Flag,
        writing: Flag,
        first_position: Constant<Word> = constant(REPLY_HEADER as u64),
        last_start: Constant<Word> = constant((MAX_MESSAGE - bytes - 1) as u64),
        bytes: Constant<Word> = constant(bytes as u64),
    }
}

impl Logic for Collector {
    #[hdl_gen]
    fn update(&mut self) {
        self.unpack.whole.next = self.in_data.val();
        self.shift[0].d.next = self.in_last.val().into();
        for i in 1..self.shift.len() {
            self.shift[i].d.next = self.unpack.bytes[i - 1].val();
        }
        self.left.d.next = self.bytes.val();
        self.writing.d.next = self.ready.q.val() && self.in_valid.val();
        if self.writing.q.val() {
            for i in 1..self.shift.len() {
                self.shift[i - 1].d.next = self.shift[i].q.val();
            }
            self.position.d.next = self.position.q.val() + 1;
            self.left.d.next = self.left.q.val() - 1;
            self.writing.d.next = self.left.q.val().any();
        }
        self.ready.d.next = self.run.val()
            && self.in_valid.val()
            && !self.ready.q.val()
            && !self.writing.q.val()
            && (self.position.q.val() <= self.last_start.val());
        if self.start.val() {
            self.position.d.next = self.first_position.val();
        }
        if self.reset.val() {
            self.writing.d.next = false;
        }

        self.memory.write_enable.next = self.writing.q.val();
        self.memory.write_address.next = self.position.q.val();
        self.memory.write_data.next = self.shift[0].q.val();
        self.memory.read_enable.next = true;
        self.memory.read_address.next = self.address.val();
        self.data.next = self.memory.read_data.val();
        self.in_ready.next = self.ready.q.val();
        self.moving.next = self.writing.q.val();
        self.length.next = self.position.q.val();
    }
}

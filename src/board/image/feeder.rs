use super::deframer::ADDRESS_BITS;
use crate::board::protocol::COMMAND_HEADER;
use crate::rtl::parts::bytes::Join;
use crate::rtl::prelude::*;

block! {
    /// Turns the bytes of a stored exchange into request beats. A beat on offer stays there across exchanges.
    pub struct Feeder(bytes: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Begins an exchange, and forgets a beat that the last one left unfinished.
        pub start: Signal<In, Bit>,
        pub run: Signal<In, Bit>,
        pub length: Wire<In> = Wire::new(ADDRESS_BITS),
        pub address: Wire<Out> = Wire::new(ADDRESS_BITS),
        pub data: Wire<In> = Wire::new(8),
        pub moving: Signal<Out, Bit>,
        /// The whole beats read from this exchange.
        pub taken: Wire<Out> = Wire::new(8),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_data: Bus<Out> = Bus::new(8 * bytes),
        pub out_last: Signal<Out, Bit>,
        /// The flags byte, then `tdata`.
        shift: Vec<Reg> = regs(bytes + 1, 8),
        pack: Join = Join::new(bytes),
        position: Reg = Reg::new(ADDRESS_BITS),
        fetched: Flag,
        left: Reg = Reg::new(bits_for(bytes as u64)),
        beats: Reg = Reg::new(8),
        valid: Flag,
        first_position: Constant<Word> = constant(COMMAND_HEADER as u64),
        bytes: Constant<Word> = constant(bytes as u64),
    }
}

impl Logic for Feeder {
    #[hdl_gen]
    fn update(&mut self) {
        self.fetched.d.next = self.run.val()
            && !self.fetched.q.val()
            && !self.valid.q.val()
            && (self.position.q.val() != self.length.val());
        if self.out_ready.val() {
            self.valid.d.next = false;
        }
        if self.fetched.q.val() {
            for i in 1..self.shift.len() {
                self.shift[i - 1].d.next = self.shift[i].q.val();
            }
            for last in (self.shift.len() - 1)..self.shift.len() {
                self.shift[last].d.next = self.data.val();
            }
            self.position.d.next = self.position.q.val() + 1;
            self.left.d.next = self.left.q.val() - 1;
            if !self.left.q.val().any() {
                self.left.d.next = self.bytes.val();
                self.beats.d.next = self.beats.q.val() + 1;
                self.valid.d.next = true;
            }
        }
        if self.start.val() {
            self.position.d.next = self.first_position.val();
            self.left.d.next = self.bytes.val();
            self.beats.d.next = 0.into();
        }
        if self.reset.val() {
            self.valid.d.next = false;
        }

        for i in 1..self.shift.len() {
            self.pack.bytes[i - 1].next = self.shift[i].q.val();
        }
        self.out_data.next = self.pack.whole.val();
        self.out_last.next = self.shift[0].q.val().get_bit(0);
        self.out_valid.next = self.valid.q.val();
        self.address.next = self.position.q.val();
        self.moving.next = self.fetched.q.val();
        self.taken.next = self.beats.q.val();
    }
}

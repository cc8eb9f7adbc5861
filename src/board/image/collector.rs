//! Stores result beats as the body of a reply, for as long as whole beats fit.

use super::deframer::ADDRESS_BITS;
use crate::board::protocol::{MAX_MESSAGE, REPLY_HEADER};
use crate::rtl::parts::bytes::Split;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Collector {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Empties the reply.
    pub start: Signal<In, Bit>,
    /// A beat that has begun is finished even when this falls.
    pub run: Signal<In, Bit>,
    pub moving: Signal<Out, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub in_data: Bus<In>,
    pub in_last: Signal<In, Bit>,
    /// The reply's bytes, its header included.
    pub length: Wire<Out>,
    pub address: Wire<In>,
    /// The byte at `address`, a clock later.
    pub data: Wire<Out>,
    memory: Ram<Word>,
    unpack: Split,
    /// The flags byte, then `tdata`.
    shift: Vec<Reg>,
    position: Reg,
    left: Reg,
    ready: Flag,
    writing: Flag,
    first_position: Constant<Word>,
    last_start: Constant<Word>,
    bytes: Constant<Word>,
}

impl Collector {
    pub fn new(bytes: usize) -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            start: Signal::default(),
            run: Signal::default(),
            moving: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            in_data: Bus::new(8 * bytes),
            in_last: Signal::default(),
            length: Wire::new(ADDRESS_BITS),
            address: Wire::new(ADDRESS_BITS),
            data: Wire::new(8),
            memory: Ram::new(8, ADDRESS_BITS),
            unpack: Split::new(bytes),
            shift: regs(bytes + 1, 8),
            position: Reg::new(ADDRESS_BITS),
            left: Reg::new(bits_for(bytes as u64)),
            ready: Flag::default(),
            writing: Flag::default(),
            first_position: constant(REPLY_HEADER as u64),
            last_start: constant((MAX_MESSAGE - bytes - 1) as u64),
            bytes: constant(bytes as u64),
        }
    }
}

impl Logic for Collector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, position, left, ready, writing);
        self.unpack.whole.next = self.in_data.val();
        for i in 0..self.shift.len() {
            self.shift[i].clock.next = self.clock.val();
        }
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

        self.memory.clock.next = self.clock.val();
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

use crate::catalog::Core;
use crate::rtl::axis::Axis;
use crate::rtl::parts::bytes::{Join, Split};
use crate::rtl::prelude::*;

block! {
    /// Registers round a core, so that it can be routed on a few pins and every port's path is timed.
    pub struct Harness(core: &Core) {
        pub clock: Signal<In, Clock>,
        pub pins_in: Wire<In> = Wire::new(8),
        pub pins_out: Wire<Out> = Wire::new(8),
        core: Axis = core.hardware(),
        /// Shift registers: the handshake, then `tdata`.
        feed: Vec<Reg> = regs(request + 1, 8),
        drain: Vec<Reg> = regs(result + 1, 8),
        pack: Join = Join::new(request),
        unpack: Split = Split::new(result),
        handshake: Wire<Local> = Wire::new(3),
    } where {
        let interface = core.design().interface();
        let (request, result) = (interface.request.bytes(), interface.result.bytes());
    }
}

impl Logic for Harness {
    #[hdl_gen]
    fn update(&mut self) {
        self.feed[0].d.next = self.pins_in.val();
        for i in 1..self.feed.len() {
            self.feed[i].d.next = self.feed[i - 1].q.val();
            self.pack.bytes[i - 1].next = self.feed[i].q.val();
        }
        self.core.aresetn.next = self.feed[0].q.val().get_bit(0);
        self.core.s_axis_tvalid.next = self.feed[0].q.val().get_bit(1);
        self.core.m_axis_tready.next = self.feed[0].q.val().get_bit(2);
        for _present in 0..self.core.s_axis_tlast.count() {
            self.core.s_axis_tlast.next = self.feed[0].q.val().get_bit(3);
        }
        self.core.s_axis_tdata.next = self.pack.whole.val();

        self.handshake.next = (self.core.s_axis_tready.val().to_bits() << 1) | self.core.m_axis_tvalid.val().to_bits();
        for _present in 0..self.core.m_axis_tlast.count() {
            self.handshake.next = self.handshake.val() | (self.core.m_axis_tlast.val().to_bits() << 2);
        }
        self.unpack.whole.next = self.core.m_axis_tdata.val();
        self.drain[0].d.next = self.handshake.val();
        for i in 1..self.drain.len() {
            self.drain[i].d.next = self.drain[i - 1].q.val() ^ self.unpack.bytes[i - 1].val();
        }
        for last in (self.drain.len() - 1)..self.drain.len() {
            self.pins_out.next = self.drain[last].q.val();
        }
    }
}

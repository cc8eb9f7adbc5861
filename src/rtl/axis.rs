use super::parts::skid::Skid;
use super::ports::{Packed, Ports};
use super::prelude::*;
use crate::spec::layout::Layout;

/// The clocks that this shell adds to a block's latency.
pub const LATENCY: u64 = 1;

block! {
    /// The outside of every core: AXI4-Stream ports, the reset, and the register on the results. Latency 1.
    pub struct Axis(core: Box<dyn Ports>, request: &Layout, result: &Layout) {
        pub aclk: Signal<In, Clock>,
        pub aresetn: Signal<In, Bit>,
        pub s_axis_tvalid: Signal<In, Bit>,
        pub s_axis_tready: Signal<Out, Bit>,
        pub s_axis_tdata: Bus<In> = Bus::new(request.bits()),
        pub s_axis_tlast: Optional<Signal<In, Bit>> = Optional::when(request.has_packets(), Signal::default),
        pub m_axis_tvalid: Signal<Out, Bit>,
        pub m_axis_tready: Signal<In, Bit>,
        pub m_axis_tdata: Bus<Out> = Bus::new(result.bits()),
        pub m_axis_tlast: Optional<Signal<Out, Bit>> = Optional::when(result.has_packets(), Signal::default),
        fields: Packed = Packed::new(core, request, result),
        skid: Skid = Skid::new(result.bits()),
        /// The block's reset: a clock late, so that its fan-out is no burden on the user's reset.
        asleep: Flag,
    }
}

impl Logic for Axis {
    #[hdl_gen]
    fn update(&mut self) {
        self.asleep.d.next = !self.aresetn.val();

        self.fields.reset.next = self.asleep.q.val();
        self.fields.in_valid.next = self.s_axis_tvalid.val();
        self.fields.in_data.next = self.s_axis_tdata.val();
        self.s_axis_tready.next = self.fields.in_ready.val() && !self.asleep.q.val();
        for _present in 0..self.s_axis_tlast.count() {
            self.fields.in_last.next = self.s_axis_tlast.val();
        }

        self.skid.reset.next = !self.aresetn.val();
        self.skid.in_valid.next = self.fields.out_valid.val() && !self.asleep.q.val();
        self.skid.in_data.next = self.fields.out_data.val();
        self.skid.in_last.next = self.fields.out_last.val();
        self.fields.out_ready.next = self.skid.in_ready.val();

        self.m_axis_tvalid.next = self.skid.out_valid.val();
        self.m_axis_tdata.next = self.skid.out_data.val();
        self.skid.out_ready.next = self.m_axis_tready.val();
        for _present in 0..self.m_axis_tlast.count() {
            self.m_axis_tlast.next = self.skid.out_last.val();
        }
    }
}

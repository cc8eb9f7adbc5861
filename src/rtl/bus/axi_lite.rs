use super::Registers;
use crate::rtl::prelude::*;
use crate::spec::registers::ADDRESS_BITS;

block! {
    /// An AXI4-Lite slave of 32 bits. Every access is answered with OKAY, and every output is from a flip-flop.
    pub struct AxiLite(registers: Registers) {
        pub aclk: Signal<In, Clock>,
        pub aresetn: Signal<In, Bit>,
        pub s_axi_awvalid: Signal<In, Bit>,
        pub s_axi_awready: Signal<Out, Bit>,
        pub s_axi_awaddr: Wire<In> = Wire::new(ADDRESS_BITS),
        pub s_axi_wvalid: Signal<In, Bit>,
        pub s_axi_wready: Signal<Out, Bit>,
        pub s_axi_wdata: Wire<In> = Wire::new(32),
        pub s_axi_wstrb: Wire<In> = Wire::new(4),
        pub s_axi_bvalid: Signal<Out, Bit>,
        pub s_axi_bready: Signal<In, Bit>,
        pub s_axi_bresp: Wire<Out> = Wire::new(2),
        pub s_axi_arvalid: Signal<In, Bit>,
        pub s_axi_arready: Signal<Out, Bit>,
        pub s_axi_araddr: Wire<In> = Wire::new(ADDRESS_BITS),
        pub s_axi_rvalid: Signal<Out, Bit>,
        pub s_axi_rready: Signal<In, Bit>,
        pub s_axi_rdata: Wire<Out> = Wire::new(32),
        pub s_axi_rresp: Wire<Out> = Wire::new(2),
        pub irq: Signal<Out, Bit>,
        pub s_axis_tvalid: Optional<Signal<In, Bit>> = Optional::when(bits > 0, Signal::default),
        pub s_axis_tready: Optional<Signal<Out, Bit>> = Optional::when(bits > 0, Signal::default),
        pub s_axis_tdata: Optional<Bus<In>> = Optional::when(bits > 0, || Bus::new(bits)),
        pub s_axis_tlast: Optional<Signal<In, Bit>> = Optional::when(bits > 0, Signal::default),
        registers: Registers = registers,
        /// Address and data are taken together, a clock after both are there.
        writing: Flag,
        written: Flag,
        has_data: Flag,
        data: Reg = Reg::new(32),
    } where {
        let bits = registers.sample_bits();
    }
}

impl Logic for AxiLite {
    #[hdl_gen]
    fn update(&mut self) {
        self.registers.reset.next = !self.aresetn.val();
        self.registers.write.next = self.writing.q.val();
        self.registers.write_address.next = self.s_axi_awaddr.val();
        self.registers.write_data.next = self.s_axi_wdata.val();
        self.registers.write_strobes.next = self.s_axi_wstrb.val();
        self.registers.read_address.next = self.s_axi_araddr.val();

        self.writing.d.next =
            self.s_axi_awvalid.val() && self.s_axi_wvalid.val() && !self.writing.q.val() && !self.written.q.val();
        self.written.d.next = self.writing.q.val() || (self.written.q.val() && !self.s_axi_bready.val());
        if self.has_data.q.val() {
            self.has_data.d.next = !self.s_axi_rready.val();
        } else if self.s_axi_arvalid.val() {
            self.has_data.d.next = true;
            self.data.d.next = self.registers.read_data.val();
        }
        if !self.aresetn.val() {
            self.writing.d.next = false;
            self.written.d.next = false;
            self.has_data.d.next = false;
            self.data.d.next = 0.into();
        }

        self.s_axi_awready.next = self.writing.q.val();
        self.s_axi_wready.next = self.writing.q.val();
        self.s_axi_bvalid.next = self.written.q.val();
        self.s_axi_bresp.next = 0.into();
        self.s_axi_arready.next = !self.has_data.q.val();
        self.s_axi_rvalid.next = self.has_data.q.val();
        self.s_axi_rdata.next = self.data.q.val();
        self.s_axi_rresp.next = 0.into();
        self.irq.next = self.registers.irq.val();
        for _present in 0..self.s_axis_tvalid.count() {
            self.registers.s_axis_tvalid.next = self.s_axis_tvalid.val();
            self.registers.s_axis_tdata.next = self.s_axis_tdata.val();
            self.registers.s_axis_tlast.next = self.s_axis_tlast.val();
            self.s_axis_tready.next = self.registers.s_axis_tready.val();
        }
    }
}

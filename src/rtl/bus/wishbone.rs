use super::Registers;
use crate::rtl::prelude::*;
use crate::spec::registers::ADDRESS_BITS;

block! {
    /// A Wishbone B4 classic slave of 32 bits, with byte addresses and one wait state. Its reset is active high.
    ///
    /// A write takes effect with its acknowledgement, so one that is aborted can be repeated.
    pub struct Wishbone(registers: Registers) {
        pub wb_clk_i: Signal<In, Clock>,
        pub wb_rst_i: Signal<In, Bit>,
        pub wb_cyc_i: Signal<In, Bit>,
        pub wb_stb_i: Signal<In, Bit>,
        pub wb_we_i: Signal<In, Bit>,
        pub wb_adr_i: Wire<In> = Wire::new(ADDRESS_BITS),
        pub wb_sel_i: Wire<In> = Wire::new(4),
        pub wb_dat_i: Wire<In> = Wire::new(32),
        pub wb_dat_o: Wire<Out> = Wire::new(32),
        pub wb_ack_o: Signal<Out, Bit>,
        pub irq: Signal<Out, Bit>,
        pub s_axis_tvalid: Optional<Signal<In, Bit>> = Optional::when(bits > 0, Signal::default),
        pub s_axis_tready: Optional<Signal<Out, Bit>> = Optional::when(bits > 0, Signal::default),
        pub s_axis_tdata: Optional<Bus<In>> = Optional::when(bits > 0, || Bus::new(bits)),
        pub s_axis_tlast: Optional<Signal<In, Bit>> = Optional::when(bits > 0, Signal::default),
        registers: Registers = registers,
        asked: Signal<Local, Bit>,
        waited: Flag,
        data: Reg = Reg::new(32),
    } where {
        let bits = registers.sample_bits();
    }
}

impl Logic for Wishbone {
    #[hdl_gen]
    fn update(&mut self) {
        self.asked.next = self.wb_cyc_i.val() && self.wb_stb_i.val();
        self.registers.reset.next = self.wb_rst_i.val();
        self.registers.write.next = self.asked.val() && self.waited.q.val() && self.wb_we_i.val();
        self.registers.write_address.next = self.wb_adr_i.val();
        self.registers.write_data.next = self.wb_dat_i.val();
        self.registers.write_strobes.next = self.wb_sel_i.val();
        self.registers.read_address.next = self.wb_adr_i.val();

        self.waited.d.next = self.asked.val() && !self.waited.q.val();
        if self.asked.val() && !self.waited.q.val() {
            self.data.d.next = self.registers.read_data.val();
        }
        if self.wb_rst_i.val() {
            self.waited.d.next = false;
            self.data.d.next = 0.into();
        }
        self.wb_ack_o.next = self.asked.val() && self.waited.q.val();
        self.wb_dat_o.next = self.data.q.val();
        self.irq.next = self.registers.irq.val();
        for _present in 0..self.s_axis_tvalid.count() {
            self.registers.s_axis_tvalid.next = self.s_axis_tvalid.val();
            self.registers.s_axis_tdata.next = self.s_axis_tdata.val();
            self.registers.s_axis_tlast.next = self.s_axis_tlast.val();
            self.s_axis_tready.next = self.registers.s_axis_tready.val();
        }
    }
}

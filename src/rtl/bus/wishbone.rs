//! A Wishbone B4 classic slave of 32 bits, with byte addresses and one wait state. Its reset is active high.

use super::Registers;
use crate::rtl::prelude::*;
use crate::spec::registers::ADDRESS_BITS;

#[derive(LogicBlock)]
pub struct Wishbone {
    pub wb_clk_i: Signal<In, Clock>,
    pub wb_rst_i: Signal<In, Bit>,
    pub wb_cyc_i: Signal<In, Bit>,
    pub wb_stb_i: Signal<In, Bit>,
    pub wb_we_i: Signal<In, Bit>,
    pub wb_adr_i: Wire<In>,
    pub wb_sel_i: Wire<In>,
    pub wb_dat_i: Wire<In>,
    pub wb_dat_o: Wire<Out>,
    pub wb_ack_o: Signal<Out, Bit>,
    pub irq: Signal<Out, Bit>,
    registers: Registers,
    access: Signal<Local, Bit>,
    done: Flag,
    data: Reg,
}

impl Wishbone {
    pub fn new(registers: Registers) -> Self {
        Self {
            wb_clk_i: Signal::default(),
            wb_rst_i: Signal::default(),
            wb_cyc_i: Signal::default(),
            wb_stb_i: Signal::default(),
            wb_we_i: Signal::default(),
            wb_adr_i: Wire::new(ADDRESS_BITS),
            wb_sel_i: Wire::new(4),
            wb_dat_i: Wire::new(32),
            wb_dat_o: Wire::new(32),
            wb_ack_o: Signal::default(),
            irq: Signal::default(),
            registers,
            access: Signal::default(),
            done: Flag::default(),
            data: Reg::new(32),
        }
    }
}

impl Logic for Wishbone {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, wb_clk_i, done, data);
        clock!(self, wb_clk_i, registers);
        self.access.next = self.wb_cyc_i.val() && self.wb_stb_i.val() && !self.done.q.val();
        self.registers.reset.next = self.wb_rst_i.val();
        self.registers.write.next = self.access.val() && self.wb_we_i.val();
        self.registers.write_address.next = self.wb_adr_i.val();
        self.registers.write_data.next = self.wb_dat_i.val();
        self.registers.write_strobes.next = self.wb_sel_i.val();
        self.registers.read_address.next = self.wb_adr_i.val();

        self.done.d.next = self.access.val();
        if self.access.val() {
            self.data.d.next = self.registers.read_data.val();
        }
        if self.wb_rst_i.val() {
            self.done.d.next = false;
            self.data.d.next = 0.into();
        }
        self.wb_ack_o.next = self.done.q.val();
        self.wb_dat_o.next = self.data.q.val();
        self.irq.next = self.registers.irq.val();
    }
}

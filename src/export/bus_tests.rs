//! The bus wrappers in the rust-hdl simulator, driven as software would drive them.

use crate::catalog::{Core, seeded};
use crate::rtl::bus::{AxiLite, Registers, Wishbone};
use crate::rtl::prelude::*;
use crate::spec::beat::{Beat, Packet};
use crate::spec::registers::*;
use rust_hdl::prelude::simulate;

trait Master: Block + Sized {
    fn wrap(registers: Registers) -> Self;
    fn clock(&mut self) -> &mut Signal<In, Clock>;
    fn set_reset(&mut self, reset: bool);
    fn interrupts(&self) -> bool;
    fn write_bytes(&mut self, address: u64, data: u64, strobes: u64);
    fn read(&mut self, address: u64) -> u64;

    fn tick(&mut self) {
        for level in [false, true] {
            self.clock().next = level.into();
            assert!(simulate(self, 200));
        }
    }

    fn write(&mut self, address: u64, data: u64) {
        self.write_bytes(address, data, 0xf);
    }

    fn start(core: &Core) -> Self {
        let mut bus = Self::wrap(Registers::new(core.hardware(), core.identity(), false));
        for reset in [true, false] {
            bus.set_reset(reset);
            bus.tick();
        }
        bus
    }
}

impl Master for AxiLite {
    fn wrap(registers: Registers) -> Self {
        Self::new(registers)
    }

    fn clock(&mut self) -> &mut Signal<In, Clock> {
        &mut self.aclk
    }

    fn set_reset(&mut self, reset: bool) {
        (self.aresetn.next, self.s_axi_bready.next, self.s_axi_rready.next) = (!reset, true, true);
    }

    fn interrupts(&self) -> bool {
        self.irq.val()
    }

    fn write_bytes(&mut self, address: u64, data: u64, strobes: u64) {
        (self.s_axi_awaddr.next, self.s_axi_wdata.next, self.s_axi_wstrb.next) =
            (Word(address), Word(data), Word(strobes));
        for (valid, ready, answered) in [(true, true, false), (true, false, true), (false, false, false)] {
            (self.s_axi_awvalid.next, self.s_axi_wvalid.next) = (valid, valid);
            self.tick();
            assert_eq!((self.s_axi_wready.val(), self.s_axi_bvalid.val()), (ready, answered));
        }
    }

    fn read(&mut self, address: u64) -> u64 {
        self.s_axi_araddr.next = Word(address);
        for valid in [true, false] {
            self.s_axi_arvalid.next = valid;
            self.tick();
            assert_eq!(self.s_axi_rvalid.val(), valid);
        }
        self.s_axi_rdata.val().0
    }
}

impl Wishbone {
    fn cycle(&mut self, address: u64, write: bool) -> u64 {
        (self.wb_adr_i.next, self.wb_we_i.next) = (Word(address), write);
        // The master keeps its strobe up through the clock on which it sees the acknowledgement.
        for (active, acknowledged) in [(true, true), (true, false), (false, false)] {
            (self.wb_cyc_i.next, self.wb_stb_i.next) = (active, active);
            self.tick();
            assert_eq!(self.wb_ack_o.val(), acknowledged);
        }
        self.wb_dat_o.val().0
    }
}

impl Master for Wishbone {
    fn wrap(registers: Registers) -> Self {
        Self::new(registers)
    }

    fn clock(&mut self) -> &mut Signal<In, Clock> {
        &mut self.wb_clk_i
    }

    fn set_reset(&mut self, reset: bool) {
        self.wb_rst_i.next = reset;
    }

    fn interrupts(&self) -> bool {
        self.irq.val()
    }

    fn write_bytes(&mut self, address: u64, data: u64, strobes: u64) {
        (self.wb_dat_i.next, self.wb_sel_i.next) = (Word(data), Word(strobes));
        self.cycle(address, true);
    }

    fn read(&mut self, address: u64) -> u64 {
        self.cycle(address, false)
    }
}

fn serve(bus: &mut impl Master, core: &Core, request: &Packet) -> Packet {
    let (interface, mut sent, mut result) = (core.design().interface(), 0, Packet::new());
    for _ in 0..10_000 {
        let status = bus.read(STATUS);
        if status & VALID != 0 {
            let mut beat = Beat::default();
            (0..interface.result.bytes()).step_by(4).for_each(|at| beat.set(8 * at, 32, bus.read(RESULT + at as u64)));
            bus.write(CONTROL, POP);
            result.push(beat);
            if status & END != 0 {
                return result;
            }
        } else if status & READY != 0 && sent < request.len() {
            // A byte at a time, with noise in the other lanes.
            for (at, &byte) in request[sent].to_bytes()[..interface.request.bytes()].iter().enumerate() {
                bus.write_bytes(REQUEST + at as u64, !(u64::from(!byte) << (8 * (at % 4))), 1 << (at % 4));
            }
            sent += 1;
            bus.write(CONTROL, if sent == request.len() { PUSH | LAST } else { PUSH });
        }
    }
    panic!("{core} gave no result");
}

fn check_bus<M: Master>() {
    for name in ["rm20_detector", "walsh_spreader", "walsh_despreader"] {
        let (core, mut rng) = (Core::new(name, &[]).unwrap(), seeded(1));
        let mut bus = M::start(&core);
        assert_eq!([IDENTITY, STATUS, 0x040].map(|address| bus.read(address)), [core.identity().into(), READY, 0]);
        for request in (0..6).map(|_| core.design().typical(&mut rng)) {
            assert_eq!(serve(&mut bus, &core, &request), core.design().model()(&request), "{core}");
        }
    }

    // The released addresses and bits, as plain numbers.
    let mut bus = M::start(&Core::new("rm32_encoder", &[]).unwrap());
    bus.write(0x00c, 2);
    assert!(!bus.interrupts());
    bus.write(0x080, 0x0101);
    (0..8).for_each(|_| bus.write(0x008, 1));
    assert!(bus.interrupts());
    assert_eq!([0x004, 0x00c, 0x100, 0x104].map(|address| bus.read(address)), [0xe, 2, 0xffff_ff00, 0xff]);
    bus.write(0x008, 8);
    assert_eq!((bus.read(0x004), bus.interrupts()), (1, false));
}

#[test]
fn axi_lite() {
    check_bus::<AxiLite>();
}

#[test]
fn an_aborted_wishbone_write_is_neither_acknowledged_nor_done() {
    for (cycle, strobe) in [(false, false), (false, true), (true, false)] {
        let mut bus = Wishbone::start(&Core::new("rm32_encoder", &[]).unwrap());
        (bus.wb_adr_i.next, bus.wb_dat_i.next, bus.wb_sel_i.next) = (Word(IRQ_ENABLE), Word(READY), Word(0xf));
        (bus.wb_cyc_i.next, bus.wb_stb_i.next, bus.wb_we_i.next) = (true, true, true);
        bus.tick();
        (bus.wb_cyc_i.next, bus.wb_stb_i.next) = (cycle, strobe);
        assert!(simulate(&mut bus, 200) && !bus.wb_ack_o.val());
        bus.tick();
        assert_eq!(bus.read(IRQ_ENABLE), 0);
    }
}

#[test]
fn wishbone() {
    check_bus::<Wishbone>();
}

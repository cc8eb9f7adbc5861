mod bridge;
mod checksum;
mod collector;
mod deframer;
mod feeder;
mod framer;
mod uart;

use super::pins::{BUTTON, Board, UART_RX, UART_TX, pin};
use super::protocol::greeting;
use crate::catalog::Core;
use crate::rtl::axis::Axis;
use crate::rtl::prelude::*;
use bridge::Bridge;
use rust_hdl::prelude::{Bits, DFF};

/// The image wakes `2^WAKE_BITS` clocks, or 20 us, after configuration: iCE40 block RAM needs 15 us.
pub const WAKE_BITS: usize = 11;

block! {
    /// The board's top level: reset, UART, bridge, core and LEDs.
    pub struct Image(core: &Core, board: Board) {
        pub clk: Signal<In, Clock> = rust_hdl_bsp_alchitry_cu::pins::clock(),
        pub rst_n: Signal<In, Bit> = pin(BUTTON),
        pub usb_rx: Signal<In, Bit> = pin(UART_RX),
        pub usb_tx: Signal<Out, Bit> = pin(UART_TX),
        pub leds: Signal<Out, Bits<8>> = board.leds(),
        // The one place that counts on power-up values: configuration clears the iCE40's flip-flops.
        button: DFF<Bit>,
        pressed: DFF<Bit>,
        uptime: DFF<Bits<{ WAKE_BITS + 1 }>>,
        awake: DFF<Bit>,
        heartbeat: Reg = Reg::new(27),
        bridge: Bridge = Bridge::new(interface.request.bytes(), interface.result.bytes(), &greeting(core)),
        core: Axis = core.hardware(),
        lights: Wire<Local> = Wire::new(8),
    } where {
        let interface = core.design().interface();
    }
}

impl Logic for Image {
    #[hdl_gen]
    fn update(&mut self) {
        self.button.d.next = !self.rst_n.val();
        self.pressed.d.next = self.button.q.val();
        for top in WAKE_BITS..(WAKE_BITS + 1) {
            self.awake.d.next = self.uptime.q.val().get_bit(top);
            if self.pressed.q.val() {
                self.uptime.d.next = 0.into();
            } else if !self.uptime.q.val().get_bit(top) {
                self.uptime.d.next = self.uptime.q.val() + 1;
            }
        }
        self.heartbeat.d.next = self.heartbeat.q.val() + 1;
        if !self.awake.q.val() {
            self.heartbeat.d.next = 0.into();
        }

        self.bridge.reset.next = !self.awake.q.val();
        self.bridge.rx.next = self.usb_rx.val();
        self.usb_tx.next = self.bridge.tx.val();

        self.core.aresetn.next = self.bridge.core_running.val();
        self.core.s_axis_tvalid.next = self.bridge.request_valid.val();
        self.core.s_axis_tdata.next = self.bridge.request_data.val();
        for _present in 0..self.core.s_axis_tlast.count() {
            self.core.s_axis_tlast.next = self.bridge.request_last.val();
        }
        self.bridge.request_ready.next = self.core.s_axis_tready.val();
        self.bridge.result_valid.next = self.core.m_axis_tvalid.val();
        self.bridge.result_data.next = self.core.m_axis_tdata.val();
        self.bridge.result_last.next = true;
        for _present in 0..self.core.m_axis_tlast.count() {
            self.bridge.result_last.next = self.core.m_axis_tlast.val();
        }
        self.core.m_axis_tready.next = self.bridge.result_ready.val();

        self.lights.next = (self.bridge.status.val() << 2)
            | (self.awake.q.val().to_bits() << 1)
            | self.heartbeat.q.val().get_bit(26).to_bits();
        self.leds.next = self.lights.val().into();
    }
}

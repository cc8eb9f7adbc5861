//! A core as a block in someone else's rust-hdl design.

use crate::catalog::Core;
use crate::engine::device::core_pins::{LAST, READY, RESET, VALID};
use crate::engine::rtl::Pins;
use crate::error::{Error, Result};
use crate::export::{Bus, Export};
use crate::rtl::axis::Axis;
use crate::spec::beat::Beat;
use rust_hdl::prelude::*;

/// A core with AXI4-Stream ports of `S` bits in and `M` bits out, made by [`Core::block`].
///
/// It simulates in rust-hdl, and `generate_verilog` writes the core's exported Verilog for it.
#[derive(LogicBlock)]
pub struct CoreBlock<const S: usize, const M: usize> {
    /// The clock.
    pub aclk: Signal<In, Clock>,
    /// Synchronous and active low; it must be low for a clock before the first request.
    pub aresetn: Signal<In, Bit>,
    /// A request beat is on offer.
    pub s_axis_tvalid: Signal<In, Bit>,
    /// The core takes it on this clock.
    pub s_axis_tready: Signal<Out, Bit>,
    /// Its fields; see [`Core::request_field`].
    pub s_axis_tdata: Signal<In, Bits<S>>,
    /// It ends its request. A core whose requests are one beat ignores this.
    pub s_axis_tlast: Signal<In, Bit>,
    /// A result beat is on offer.
    pub m_axis_tvalid: Signal<Out, Bit>,
    /// The design takes it on this clock.
    pub m_axis_tready: Signal<In, Bit>,
    /// Its fields; see [`Core::result_field`].
    pub m_axis_tdata: Signal<Out, Bits<M>>,
    /// It ends its result. Always high for a core whose results are one beat.
    pub m_axis_tlast: Signal<Out, Bit>,
    _core: Axis,
    _verilog: Wrapper,
}

impl<const S: usize, const M: usize> CoreBlock<S, M> {
    pub(crate) fn new(core: &Core, prefix: &str) -> Result<Self> {
        let (export, hardware) = (Export::new(core, prefix, Bus::Stream)?, core.hardware());
        let widths = (hardware.s_axis_tdata.width(), hardware.m_axis_tdata.width());
        if widths != (S, M) {
            return Err(Error::usage(format!("{core} is a CoreBlock<{}, {}>, not <{S}, {M}>", widths.0, widths.1)));
        }
        let has = [("s_axis_tlast", hardware.s_axis_tlast.count()), ("m_axis_tlast", hardware.m_axis_tlast.count())];
        let always = "aclk aresetn s_axis_tvalid s_axis_tready s_axis_tdata m_axis_tvalid m_axis_tready m_axis_tdata";
        let ports = always.split(' ').chain(has.iter().filter(|(_, count)| *count == 1).map(|(port, _)| *port));
        let connections: Vec<String> = ports.map(|port| format!(".{port}({port})")).collect();
        let tie = if hardware.m_axis_tlast.count() == 0 { "assign m_axis_tlast = 1'b1;\n" } else { "" };
        let code = format!("{tie}{} core ({});", export.module(), connections.join(", "));
        Ok(Self {
            aclk: Signal::default(),
            aresetn: Signal::default(),
            s_axis_tvalid: Signal::default(),
            s_axis_tready: Signal::default(),
            s_axis_tdata: Signal::default(),
            s_axis_tlast: Signal::default(),
            m_axis_tvalid: Signal::default(),
            m_axis_tready: Signal::default(),
            m_axis_tdata: Signal::default(),
            m_axis_tlast: Signal::default(),
            _core: hardware,
            _verilog: Wrapper { code, cores: export.verilog() },
        })
    }
}

impl<const S: usize, const M: usize> Logic for CoreBlock<S, M> {
    fn update(&mut self) {
        let (mut inputs, data) = (Beat::default(), self.s_axis_tdata.val());
        let control = [
            (RESET, !self.aresetn.val()),
            (VALID, self.s_axis_tvalid.val()),
            (LAST, self.s_axis_tlast.val()),
            (READY, self.m_axis_tready.val()),
        ];
        for (pin, level) in (0..S).map(|i| (i, data.get_bit(i))).chain(control.map(|(pin, level)| (S + pin, level))) {
            inputs.set(pin, 1, level.into());
        }
        // The core settles within this pass, so that its depth does not count against the design's passes.
        self._core.settle(self.aclk.val().clk, &inputs).expect("a core has no combinational loop");
        let outputs = self._core.sense();
        self.m_axis_tdata.next = (0..M).fold(Bits::default(), |data, i| data.replace_bit(i, outputs.bit(i)));
        self.m_axis_tvalid.next = outputs.bit(M + VALID);
        self.m_axis_tlast.next = outputs.bit(M + LAST);
        self.s_axis_tready.next = outputs.bit(M + READY);
    }

    fn connect(&mut self) {
        [&mut self.s_axis_tready, &mut self.m_axis_tvalid, &mut self.m_axis_tlast].into_iter().for_each(Logic::connect);
        self.m_axis_tdata.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Wrapper(self._verilog.clone())
    }
}

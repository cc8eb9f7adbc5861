//! rust-hdl's simulator, stepped directly: its threaded test benches are several times slower.

use super::device::core_pins::{LAST, READY, RESET, VALID};
use super::device::{Device, Outputs};
use crate::error::{Error, Result};
use crate::rtl::axis::Axis;
use crate::spec::beat::Beat;
use rust_hdl::prelude::{Block, simulate};

/// A signal takes a pass for each block boundary that it crosses.
const SETTLING_PASSES: usize = 200;

/// A top level whose pins are those of a [`Device`].
pub trait Pins: Block + Sized {
    fn drive(&mut self, clock: bool, inputs: &Beat);
    fn sense(&self) -> Beat;

    fn settle(&mut self, clock: bool, inputs: &Beat) -> Result<Outputs> {
        self.drive(clock, inputs);
        if !simulate(self, SETTLING_PASSES) {
            return Err(Error::failed("the simulation does not settle: the design has a combinational loop"));
        }
        Ok(self.sense().into())
    }
}

pub struct Simulator<P>(P);

impl<P: Pins> Simulator<P> {
    pub fn new(mut top: P) -> Self {
        top.connect_all();
        Self(top)
    }
}

impl<P: Pins> Device for Simulator<P> {
    fn tick(&mut self, inputs: &Beat) -> Result<[Outputs; 2]> {
        Ok([self.0.settle(false, inputs)?, self.0.settle(true, inputs)?])
    }
}

impl Pins for Axis {
    fn drive(&mut self, clock: bool, inputs: &Beat) {
        let control = self.s_axis_tdata.width();
        self.aclk.next = clock.into();
        self.aresetn.next = !inputs.bit(control + RESET);
        self.s_axis_tvalid.next = inputs.bit(control + VALID);
        self.s_axis_tdata.next = *inputs;
        if self.s_axis_tlast.count() == 1 {
            self.s_axis_tlast.next = inputs.bit(control + LAST);
        }
        self.m_axis_tready.next = inputs.bit(control + READY);
    }

    fn sense(&self) -> Beat {
        let (mut outputs, control) = (self.m_axis_tdata.val(), self.m_axis_tdata.width());
        let last = self.m_axis_tlast.count() == 0 || self.m_axis_tlast.val();
        for (pin, level) in [(VALID, self.m_axis_tvalid.val()), (LAST, last), (READY, self.s_axis_tready.val())] {
            outputs.set(control + pin, 1, level.into());
        }
        outputs
    }
}

//! The bench can fail: each test plants one fault in a core and names the check that must catch it.

use super::bench;
use crate::catalog::Core;
use crate::engine::device::{Device, Sources};
use crate::engine::icarus::Icarus;
use crate::engine::rtl::Simulator;
use crate::rtl::axis::Axis;
use crate::rtl::correlator::Detector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::encoder::StreamEncoder;
use crate::rtl::ports::Ports;
use crate::rtl::prelude::*;
use crate::spec::code::Code;
use crate::spec::reed_muller::rm32;

fn assert_caught(core: &Core, device: impl Device + 'static, by: &str) {
    let message = bench(core.design(), Box::new(device), None).expect_err(by).to_string();
    assert!(message.contains(by), "wanted {by:?}, got {message:?}");
}

fn in_shell(core: &Core, block: Box<dyn Ports>) -> Simulator<Axis> {
    let interface = core.design().interface();
    Simulator::new(Axis::new(block, &interface.request, &interface.result))
}

#[test]
fn one_wrong_bit_in_the_generator_matrix() {
    let core = Core::new("rm32_detector", &["false_alarm=off"]).unwrap();
    let mut rows = rm32().rows().to_vec();
    rows[10] ^= 1 << 17;
    let wrong = Detector::new(&Plan::new(&Code::new(32, rows, 0), 32, 6));
    assert_caught(&core, in_shell(&core, Box::new(wrong)), "differs from the model");
}

#[test]
fn a_detector_slower_than_it_claims() {
    let (core, slow) = (Core::new("rm32_detector", &[]).unwrap(), Core::new("rm32_detector", &["bank=16"]).unwrap());
    assert_caught(&core, Simulator::new(slow.hardware()), "clock counts");
}

states!(Fault: Intact, IgnoresStalls, IgnoresReset, HidesErrors, ReadyFollowsValid, NeverReady, ExtraResults);

block! {
    /// An encoder with one wire in the wrong place.
    struct Miswired(fault: Fault) {
        clock: Signal<In, Clock>,
        reset: Signal<In, Bit>,
        in_valid: Signal<In, Bit>,
        in_ready: Signal<Out, Bit>,
        k: Wire<In> = Wire::new(8),
        message: Wire<In> = Wire::new(11),
        out_valid: Signal<Out, Bit>,
        out_ready: Signal<In, Bit>,
        error: Signal<Out, Bit>,
        codeword: Wire<Out> = Wire::new(32),
        inner: StreamEncoder = StreamEncoder::new(&rm32()),
    } with {
        _fault: Fault = fault,
    }
}

impl Logic for Miswired {
    fn update(&mut self) {
        let has = |fault| self._fault == fault;
        self.inner.reset.next = self.reset.val() && !has(Fault::IgnoresReset);
        self.inner.in_valid.next = self.in_valid.val() && !has(Fault::NeverReady) || has(Fault::ExtraResults);
        self.inner.k.next = self.k.val();
        self.inner.message.next = self.message.val();
        // Ignoring the reset shows only in a pipeline that stands still meanwhile.
        self.inner.out_ready.next = (self.out_ready.val() && !self.reset.val()) || has(Fault::IgnoresStalls);
        self.in_ready.next = self.inner.in_ready.val()
            && !has(Fault::NeverReady)
            && (self.in_valid.val() || !has(Fault::ReadyFollowsValid));
        self.out_valid.next = self.inner.out_valid.val();
        self.error.next = self.inner.error.val() && !has(Fault::HidesErrors);
        self.codeword.next = self.inner.codeword.val();
    }
}

fn miswired(core: &Core, fault: Fault) -> Simulator<Axis> {
    in_shell(core, Box::new(Miswired::new(fault)))
}

#[test]
fn broken_handshakes() {
    let core = Core::new("rm32_encoder", &[]).unwrap();
    assert!(bench(core.design(), Box::new(miswired(&core, Fault::Intact)), None).is_ok());
    for (fault, by) in [
        (Fault::IgnoresStalls, "slow sink"),
        (Fault::IgnoresReset, "reset in mid-frame"),
        (Fault::HidesErrors, "bad requests: result 1 differs"),
        (Fault::ReadyFollowsValid, "no register between"),
        (Fault::NeverReady, "stuck"),
        (Fault::ExtraResults, "result with no request"),
    ] {
        assert_caught(&core, miswired(&core, fault), by);
    }
}

#[test]
#[ignore = "needs iverilog"]
fn faults_in_the_exported_verilog() {
    let core = Core::new("rm32_detector", &["bank=16", "false_alarm=off"]).unwrap();
    for (right, wrong, by) in [
        ("  data_q <= 40'd0;", "", "unknown after reset"),
        ("free_q <= 1'b1;", "", "unknown after reset"),
        ("if (out_ready || !valid_q) begin", "if (1'b1) begin", "withdrawn"),
        ("bank_score > late_threshold_y", "bank_score >= late_threshold_y", "differs from the model"),
        // A tie between passes goes to the later one.
        ("{1'b0, pass_score};", "{1'b0, pass_score} + 12'd1;", "differs from the model"),
    ] {
        let mut sources = Sources::exported(&core);
        assert!(sources.verilog.contains(right), "the Verilog has no {right:?}");
        sources.verilog = sources.verilog.replace(right, wrong);
        assert_caught(&core, Icarus::start(&sources).unwrap(), by);
    }
}

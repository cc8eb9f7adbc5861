//! A text waveform of a core's handshakes, with a column for each stretch of clocks in which none changes.

use crate::catalog::Core;
use crate::engine::Runner;
use crate::engine::device::core_pins::{LAST, READY, VALID};
use crate::engine::device::{Device, Outputs};
use crate::engine::driver::Driver;
use crate::engine::rtl::Simulator;
use crate::error::Result;
use crate::spec::beat::{Beat, Packet};
use std::cell::RefCell;
use std::rc::Rc;

const SIGNALS: [&str; 5] = ["s_axis_tvalid", "s_axis_tready", "s_axis_tlast", "m_axis_tvalid", "m_axis_tlast"];
const MOST_COLUMNS: usize = 14;

/// Notes the levels of [`SIGNALS`] at each rising edge.
struct Tap<D> {
    device: D,
    /// Where the handshake starts among the inputs and among the outputs.
    control: (usize, usize),
    levels: Rc<RefCell<Vec<[bool; 5]>>>,
}

impl<D: Device> Device for Tap<D> {
    fn tick(&mut self, inputs: &Beat) -> Result<[Outputs; 2]> {
        let outputs = self.device.tick(inputs)?;
        let (input, output) =
            (|pin| inputs.bit(self.control.0 + pin), |pin| outputs[0].value.bit(self.control.1 + pin));
        self.levels.borrow_mut().push([
            input(VALID),
            output(READY),
            input(LAST),
            output(VALID),
            output(VALID) && output(LAST),
        ]);
        Ok(outputs)
    }
}

/// Two copies of a request through the hardware, with clock 0 at the first transfer.
pub fn of(core: &Core, request: &Packet) -> Result<String> {
    let (interface, levels) = (core.design().interface(), Rc::default());
    let control = (interface.request.bits(), interface.result.bits());
    let tap = Tap { device: Simulator::new(core.hardware()), control, levels: Rc::clone(&levels) };
    Driver::new(Box::new(tap), core.design(), None)?.run_all(&[request.clone(), request.clone()])?;

    let shown = [true, true, interface.request.has_packets(), true, interface.result.has_packets()];
    let visible = |levels: [bool; 5]| std::array::from_fn::<_, 5, _>(|i| levels[i] && shown[i]);
    let levels: Vec<_> =
        levels.take().into_iter().skip_while(|levels| !(levels[0] && levels[1])).map(visible).collect();
    let stretches: Vec<_> = levels.chunk_by(|a, b| a == b).collect();
    let mut lines: Vec<String> = ["clock"].iter().chain(&SIGNALS).map(|name| format!("{name:<14}")).collect();
    let (mut clock, mut before) = (0, levels[0]);
    for stretch in stretches.iter().take(MOST_COLUMNS) {
        let label =
            if stretch.len() == 1 { clock.to_string() } else { format!("{clock}-{}", clock + stretch.len() - 1) };
        lines[0] += &format!(" {label:<2}");
        for (line, (&was, &level)) in lines[1..].iter_mut().zip(before.iter().zip(&stretch[0])) {
            let (steady, edge) = if level { ("‾", "/") } else { ("_", "\\") };
            *line += &format!("{}{}", if was == level { steady } else { edge }, steady.repeat(label.len().max(2)));
        }
        (clock, before) = (clock + stretch.len(), stretch[0]);
    }
    let more = if stretches.len() > MOST_COLUMNS { " ..." } else { "" };
    let kept = lines.iter().zip([true].iter().chain(&shown)).filter(|(_, shown)| **shown);
    Ok(kept.map(|(line, _)| format!("{}{more}\n", line.trim_end())).collect())
}

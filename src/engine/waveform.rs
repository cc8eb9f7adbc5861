//! A VCD file of a core's ports, with each field as a signal of its own. It is the same for every simulator.

use super::device::Outputs;
use super::device::core_pins::{LAST, READY, RESET, VALID};
use crate::catalog::Core;
use crate::error::{Error, Result};
use crate::files::Draft;
use crate::spec::beat::Beat;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

const HALF_PERIOD_NS: u64 = 5;

/// Bits of the inputs or of the outputs.
struct Trace {
    id: IdCode,
    is_input: bool,
    offset: usize,
    bits: usize,
    shown: Vec<Value>,
}

pub struct Waveform {
    path: PathBuf,
    file: BufWriter<Draft>,
    clock: IdCode,
    /// The place of the one pin that is active low.
    reset: usize,
    traces: Vec<Trace>,
    time: u64,
}

impl Waveform {
    pub fn create(path: &Path, core: &Core) -> Result<Self> {
        let mut file = BufWriter::new(Draft::new(path)?);
        let (clock, traces) = declare(&mut Writer::new(&mut file), core).map_err(Error::io("write", path))?;
        let reset = core.design().interface().request.bits() + RESET;
        Ok(Self { path: path.into(), file, clock, reset, traces, time: 0 })
    }

    pub fn record(&mut self, inputs: &Beat, before: &Outputs, after: &Outputs) -> Result<()> {
        let mut inputs = Outputs::from(*inputs);
        inputs.value.set(self.reset, 1, (!inputs.value.bit(self.reset)).into());
        let written = self.half(false, &inputs, before).and_then(|()| self.half(true, &inputs, after));
        written.map_err(Error::io("write", &self.path))
    }

    fn half(&mut self, clock: bool, inputs: &Outputs, outputs: &Outputs) -> io::Result<()> {
        let mut vcd = Writer::new(&mut self.file);
        vcd.timestamp(self.time)?;
        self.time += HALF_PERIOD_NS;
        vcd.change_scalar(self.clock, clock)?;
        for trace in &mut self.traces {
            let pins = if trace.is_input { inputs } else { outputs };
            let level = |i| if pins.unknown.bit(i) { Value::X } else { pins.value.bit(i).into() };
            let levels: Vec<Value> = (trace.offset..trace.offset + trace.bits).rev().map(level).collect();
            match levels[..] {
                _ if levels == trace.shown => {}
                [level] => vcd.change_scalar(trace.id, level)?,
                _ => vcd.change_vector(trace.id, &levels)?,
            }
            trace.shown = levels;
        }
        Ok(())
    }

    pub fn save(self) -> Result<()> {
        let file = self.file.into_inner().map_err(|error| Error::io("write", &self.path)(error.into_error()))?;
        file.commit()
    }
}

fn declare(vcd: &mut Writer<impl io::Write>, core: &Core) -> io::Result<(IdCode, Vec<Trace>)> {
    let interface = core.design().interface();
    let (request, result) = (&interface.request, &interface.result);
    let mut signals = vec![("aresetn".to_owned(), true, request.bits() + RESET, 1)];
    for (bus, is_input, layout, other) in [("s_axis", true, request, result), ("m_axis", false, result, request)] {
        signals.push((format!("{bus}_tvalid"), is_input, layout.bits() + VALID, 1));
        signals.push((format!("{bus}_tready"), !is_input, other.bits() + READY, 1));
        signals.extend(layout.has_packets().then(|| (format!("{bus}_tlast"), is_input, layout.bits() + LAST, 1)));
        for (field, i) in layout.fields().iter().flat_map(|field| (0..field.count).map(move |i| (field, i))) {
            let suffix = if field.count == 1 { String::new() } else { format!("_{i}") };
            signals.push((
                format!("{bus}_{}{suffix}", field.name),
                is_input,
                field.offset + i * field.bits,
                field.bits,
            ));
        }
    }
    vcd.timescale(1, TimescaleUnit::NS)?;
    vcd.add_module(core.name())?;
    let clock = vcd.add_wire(1, "aclk")?;
    let mut traces = Vec::new();
    for (name, is_input, offset, bits) in signals {
        traces.push(Trace { id: vcd.add_wire(bits as u32, &name)?, is_input, offset, bits, shown: Vec::new() });
    }
    vcd.upscope()?;
    vcd.enddefinitions()?;
    Ok((clock, traces))
}

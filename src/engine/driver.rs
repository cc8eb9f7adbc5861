//! The source and the sink of a simulated core. It checks the stream rules on every clock.

use super::Runner;
use super::device::core_pins::{LAST, READY, RESET, VALID};
use super::device::{Device, Outputs};
use super::waveform::Waveform;
use crate::catalog::{Design, Interface, Rng, seeded};
use crate::error::{Error, Result};
use crate::spec::beat::{Beat, Packet};
use rand::Rng as _;
use std::collections::VecDeque;

/// Clocks without a transfer after which a core counts as stuck; the slowest search takes 2^15.
const PATIENCE: u64 = 1 << 16;
/// The beats after which a result counts as endless.
const LONGEST_RESULT: usize = 1 << 16;

/// How an end of the stream behaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    Full,
    /// Willing on this share of the clocks.
    Slow(f64),
    /// Willing and unwilling in runs of about this many clocks.
    Bursts(u32),
    /// A sink that waits for `tvalid` before it raises `tready`, as AXI allows.
    Shy,
}

struct End {
    pace: Pace,
    willing: bool,
}

impl End {
    fn wills(&mut self, offered: bool, rng: &mut Rng) -> bool {
        self.willing = match self.pace {
            Pace::Full => true,
            Pace::Slow(share) => rng.random_bool(share),
            Pace::Bursts(length) => self.willing ^ rng.random_ratio(1, length),
            Pace::Shy => offered && !self.willing,
        };
        self.willing
    }
}

pub struct Driver<'a> {
    device: Box<dyn Device>,
    design: &'a dyn Design,
    interface: &'a Interface,
    waveform: Option<&'a mut Waveform>,
    rng: Rng,
    source: End,
    sink: End,
    /// Fills the spare bits of requests, and all of `tdata` between them, with noise.
    noisy: bool,
    /// The outputs after the last edge; `None` until the first reset.
    outputs: Option<Outputs>,
    partial: Packet,
    owed: usize,
    idle: u64,
    patience: u64,
    clock: u64,
    first_request: Option<u64>,
    last_result: u64,
}

impl<'a> Driver<'a> {
    /// Resets the device. Both ends start at full rate.
    pub fn new(device: Box<dyn Device>, design: &'a dyn Design, waveform: Option<&'a mut Waveform>) -> Result<Self> {
        let mut driver = Self {
            device,
            design,
            interface: design.interface(),
            waveform,
            rng: seeded(1),
            source: End { pace: Pace::Full, willing: true },
            sink: End { pace: Pace::Full, willing: true },
            noisy: false,
            outputs: None,
            partial: Packet::new(),
            owed: 0,
            idle: 0,
            patience: PATIENCE,
            clock: 0,
            first_request: None,
            last_result: 0,
        };
        driver.reset()?;
        Ok(driver)
    }

    /// Also turns on the noise in bits that the core must ignore.
    pub fn set_pace(&mut self, source: Pace, sink: Pace) {
        (self.source.pace, self.sink.pace, self.noisy) = (source, sink, true);
    }

    /// One clock of reset, which drops all work in progress.
    pub fn reset(&mut self) -> Result<()> {
        let mut inputs = Beat::default();
        inputs.set(self.interface.request.bits() + RESET, 1, 1);
        self.edge(&inputs)?;
        (self.owed, self.idle, self.first_request) = (0, 0, None);
        self.partial.clear();
        if self.output(VALID) || self.output(READY) {
            return Err(self.fault("m_axis_tvalid or s_axis_tready is high in reset"));
        }
        Ok(())
    }

    /// Sends the first `beats` beats of a request.
    pub fn send_part(&mut self, request: &Packet, beats: usize, results: &mut VecDeque<Packet>) -> Result<()> {
        self.patience = self.patience.max(PATIENCE + self.design.long_silence(request));
        for (i, beat) in request.iter().enumerate().take(beats) {
            while !self.source.wills(true, &mut self.rng) {
                self.step(None, results)?;
            }
            let beat = if self.noisy { self.interface.request.overlay(beat, noise(&mut self.rng)) } else { *beat };
            while !self.step(Some((&beat, i + 1 == request.len())), results)? {}
            // A core may begin its result before the request has ended.
            self.owed += usize::from(i == 0);
        }
        Ok(())
    }

    /// Clocks with nothing on offer.
    pub fn wait(&mut self, clocks: u64, results: &mut VecDeque<Packet>) -> Result<()> {
        (0..clocks).try_for_each(|_| self.step(None, results).map(drop))
    }

    /// One clock; says whether the beat on offer was taken.
    fn step(&mut self, offer: Option<(&Beat, bool)>, results: &mut VecDeque<Packet>) -> Result<bool> {
        let control = self.interface.request.bits();
        let (mut inputs, last) = match offer {
            Some((beat, last)) => (*beat, last),
            None if self.noisy => (noise(&mut self.rng).truncated(control), self.rng.random()),
            None => (Beat::default(), false),
        };
        let (offered, result, ends) = (self.output(VALID), self.result(), self.output(LAST));
        let ready = self.sink.wills(offered, &mut self.rng);
        inputs.set(
            control,
            8,
            u64::from(offer.is_some()) << VALID | u64::from(last) << LAST | u64::from(ready) << READY,
        );
        let (taken, given) = (offer.is_some() && self.output(READY), offered && ready);
        self.edge(&inputs)?;

        if offered && !ready && !(self.output(VALID) && self.result() == result && self.output(LAST) == ends) {
            return Err(self.fault("a result changed or was withdrawn while m_axis_tready was low"));
        }
        if offered && self.owed == 0 {
            return Err(self.fault("there is a result with no request"));
        }
        if taken {
            self.first_request.get_or_insert(self.clock);
        }
        if given {
            self.partial.push(result);
            if ends {
                results.push_back(std::mem::take(&mut self.partial));
                (self.owed, self.last_result) = (self.owed - 1, self.clock);
            }
        }
        self.idle = if taken || given || (offer.is_none() && self.owed == 0) { 0 } else { self.idle + 1 };
        if self.idle > self.patience || self.partial.len() > LONGEST_RESULT {
            return Err(self.fault(&format!("the core is stuck, with {} results to come", self.owed)));
        }
        Ok(taken)
    }

    fn edge(&mut self, inputs: &Beat) -> Result<()> {
        let [before, after] = self.device.tick(inputs)?;
        if let Some(waveform) = &mut self.waveform {
            waveform.record(inputs, &before, &after)?;
        }
        self.clock += 1;
        if self.outputs.replace(after).is_some_and(|earlier| earlier != before) {
            return Err(self.fault("an output followed an input with no register between them"));
        }
        if after.unknown != Beat::default() {
            return Err(self.fault(&format!(
                "output bits {:?} (hex; handshake above tdata) are unknown after reset",
                after.unknown
            )));
        }
        Ok(())
    }

    fn output(&self, pin: usize) -> bool {
        self.outputs.as_ref().is_some_and(|outputs| outputs.value.bit(self.interface.result.bits() + pin))
    }

    fn result(&self) -> Beat {
        self.outputs.unwrap_or_default().value.truncated(self.interface.result.bits())
    }

    fn fault(&self, cause: &str) -> Error {
        Error::failed(format!("at clock {}, {cause}", self.clock))
    }
}

fn noise(rng: &mut Rng) -> Beat {
    Beat::from_bytes(&rng.random::<[u8; Beat::BYTES]>())
}

impl Runner for Driver<'_> {
    fn submit(&mut self, request: &Packet, results: &mut VecDeque<Packet>) -> Result<()> {
        self.send_part(request, request.len(), results)
    }

    fn finish(&mut self, results: &mut VecDeque<Packet>) -> Result<()> {
        while self.owed > 0 {
            self.step(None, results)?;
        }
        Ok(())
    }

    fn clocks(&self) -> Option<u64> {
        Some(self.first_request.map_or(0, |first| self.last_result.saturating_sub(first)))
    }
}

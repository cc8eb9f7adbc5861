//! The one bench: any core on any engine, against its golden model.

#[cfg(test)]
mod any_block;
#[cfg(test)]
mod any_datapath;
#[cfg(test)]
mod faults;
#[cfg(test)]
mod formal;
#[cfg(test)]
mod tests;

use crate::catalog::{Core, Design, Rng, seeded};
use crate::engine::device::Device;
use crate::engine::driver::{Driver, Pace};
use crate::engine::waveform::Waveform;
use crate::engine::{Engine, Runner, Target};
use crate::error::{Error, Result};
use crate::spec::beat::Packet;
use crate::spec::layout::is_refusal;
use rand::Rng as _;
use rand::seq::SliceRandom;
use std::collections::VecDeque;
use std::path::Path;

/// Source and sink, for each run of mixed requests.
const PACES: [(&str, Pace, Pace); 6] = [
    ("full rate", Pace::Full, Pace::Full),
    ("slow source", Pace::Slow(0.1), Pace::Full),
    ("slow sink", Pace::Full, Pace::Slow(0.1)),
    ("sink that waits for tvalid", Pace::Full, Pace::Shy),
    ("random stalls", Pace::Slow(0.5), Pace::Slow(0.5)),
    ("long stalls", Pace::Bursts(20), Pace::Bursts(100)),
];

/// A run of mixed requests ends at this many, or when it would take this many clocks at full rate.
const RUN_REQUESTS: usize = 100;
const RUN_CLOCKS: u64 = 1500;
const RESETS: u64 = 24;

/// Checks a core and returns the number of results compared. `vcd` is kept whether it passes or not.
pub fn verify(core: &Core, engine: Engine, target: &Target, vcd: Option<&Path>) -> Result<usize> {
    if engine == Engine::Model {
        return Err(Error::usage("the model is what the others are checked against; choose another engine"));
    }
    if vcd.is_some() && matches!(engine, Engine::Bitstream | Engine::Board) {
        return Err(Error::usage(format!("the {engine} engine cannot show a core's ports, so it has no waveform")));
    }
    let outcome = match engine.simulator(core)? {
        Some(device) => {
            let mut waveform = vcd.map(|path| Waveform::create(path, core)).transpose()?;
            let outcome = bench(core.design(), device, waveform.as_mut());
            waveform.map_or(Ok(()), Waveform::save)?;
            outcome
        }
        None => {
            let requests = mixed(core.design(), &mut seeded(1), &core.design().bad(&mut seeded(2)));
            let outcome = check(core.design(), engine.start(core, target)?.as_mut(), &requests);
            outcome.map_err(|error| engine.explain(error, target))
        }
    };
    outcome.map_err(|error| error.at(format!("{core} on {engine}")))
}

/// Runs requests on a core fresh from reset, and returns how many there were.
pub fn check(design: &dyn Design, runner: &mut dyn Runner, requests: &[Packet]) -> Result<usize> {
    compare(design, requests, &runner.run_all(requests)?)
}

/// Compares the results that there are with the model's.
fn compare(design: &dyn Design, requests: &[Packet], results: &[Packet]) -> Result<usize> {
    let (interface, mut model) = (design.interface(), design.model());
    for (i, (request, result)) in requests.iter().zip(results).enumerate() {
        let expected = model(request);
        if *result != expected {
            let beat = result.iter().zip(&expected).take_while(|(got, wanted)| got == wanted).count();
            let show = |packet: &Packet| match packet.get(beat) {
                Some(beat) => format!("{} (tdata {beat:?})", interface.result.describe(beat)),
                None => "no more beats".into(),
            };
            return Err(Error::failed(format!(
                "result {} differs from the model in beat {}\n  request:  {}\n  model:    {}\n  hardware: {}",
                i + 1,
                beat + 1,
                interface.request.describe(&request[0]),
                show(&expected),
                show(result),
            )));
        }
    }
    Ok(results.len())
}

/// Typical requests, with one of `odd` now and then.
fn mixed(design: &dyn Design, rng: &mut Rng, odd: &[Packet]) -> Vec<Packet> {
    let odd: Vec<&Packet> = odd.iter().filter(|request| request.len() as u64 <= RUN_CLOCKS / 4).collect();
    let (mut requests, mut clocks) = (Vec::new(), 0);
    while requests.len() < 4 || (requests.len() < RUN_REQUESTS && clocks < RUN_CLOCKS) {
        let request = design.typical(rng);
        clocks += design.timing(&request).interval;
        requests.push(request);
        if !odd.is_empty() && rng.random_ratio(1, 6) {
            requests.push(odd[rng.random_range(0..odd.len())].clone());
        }
    }
    requests
}

pub fn bench(design: &dyn Design, device: Box<dyn Device>, waveform: Option<&mut Waveform>) -> Result<usize> {
    let driver = Driver::new(device, design, waveform).map_err(|error| error.at("power-up"))?;
    let mut bench = Bench { design, driver, rng: seeded(1), compared: 0 };
    let (mut corners, bad) = (design.corners(&mut bench.rng), design.bad(&mut bench.rng));

    // First, while the pipeline still holds its power-up values.
    bench.scenario("bad requests", |bench| bench.bad_requests(&bad))?;
    for (name, source, sink) in PACES {
        let requests = mixed(design, &mut bench.rng, &bad);
        bench.driver.set_pace(source, sink);
        bench.scenario(name, |bench| bench.run(&requests))?;
    }
    bench.scenario("reset in mid-frame", Bench::resets)?;
    bench.driver.set_pace(Pace::Full, Pace::Full);
    // Shuffled, so that unlike requests come back to back.
    corners.shuffle(&mut bench.rng);
    bench.scenario("extreme values", |bench| bench.run(&corners))?;
    if design.interface().is_exact {
        bench.scenario("clock counts", Bench::clock_counts)?;
    }
    Ok(bench.compared)
}

struct Bench<'a> {
    design: &'a dyn Design,
    driver: Driver<'a>,
    rng: Rng,
    compared: usize,
}

impl Bench<'_> {
    fn scenario(&mut self, name: &str, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        run(self).map_err(|error| error.at(name))
    }

    fn run(&mut self, requests: &[Packet]) -> Result<()> {
        self.driver.reset()?;
        self.compared += check(self.design, &mut self.driver, requests)?;
        // A result too many would show now.
        self.driver.wait(32, &mut VecDeque::new())
    }

    /// Each must give a result that ends with `error` set, and leave the next request unharmed.
    fn bad_requests(&mut self, bad: &[Packet]) -> Result<()> {
        let (interface, mut model) = (self.design.interface(), self.design.model());
        let mut requests = Vec::new();
        for (i, request) in bad.iter().enumerate() {
            if !is_refusal(&model(request)) {
                return Err(Error::failed(format!("the model accepts {}", interface.request.describe(&request[0]))));
            }
            requests.push(request.clone());
            if i % bad.len().div_ceil(16) == 0 {
                requests.push(self.design.typical(&mut self.rng));
            }
        }
        self.run(&requests)
    }

    /// Cuts work off at many moments; nothing of it may show afterwards.
    fn resets(&mut self) -> Result<()> {
        for round in 0..RESETS {
            let requests: Vec<Packet> = (0..=round % 3).map(|_| self.design.typical(&mut self.rng)).collect();
            let (cut, whole) = requests.split_last().expect("there is a request");
            let mut results = VecDeque::new();
            self.driver.reset()?;
            self.driver.set_pace(Pace::Full, if round % 2 == 0 { Pace::Full } else { Pace::Slow(0.1) });
            whole.iter().try_for_each(|request| self.driver.submit(request, &mut results))?;
            let beats = if round % 4 < 2 { cut.len() } else { self.rng.random_range(1..=cut.len()) };
            self.driver.send_part(cut, beats, &mut results)?;
            let latency = self.design.timing(cut).latency;
            let pause = if round < RESETS / 2 { round } else { self.rng.random_range(0..=latency) };
            self.driver.wait(pause, &mut results)?;
            self.compared += compare(self.design, &requests, results.make_contiguous())?;

            self.driver.set_pace(Pace::Full, Pace::Full);
            let next = self.design.typical(&mut self.rng);
            self.run(&[next])?;
        }
        Ok(())
    }

    /// The stated latency and rate must be the real ones.
    fn clock_counts(&mut self) -> Result<()> {
        let mut requests = mixed(self.design, &mut self.rng, &[]);
        requests.push(self.design.benchmark().0);
        let mut seen = Vec::new();
        for request in requests {
            let timing = self.design.timing(&request);
            if seen.contains(&timing) {
                continue;
            }
            seen.push(timing);
            for copies in [1, 4] {
                self.run(&vec![request.clone(); copies])?;
                let (stated, counted) = (timing.latency + (copies as u64 - 1) * timing.interval, self.driver.clocks());
                if counted != Some(stated) {
                    let (request, counted) =
                        (self.design.interface().request.describe(&request[0]), counted.unwrap_or(0));
                    return Err(Error::failed(format!("{copies} x ({request}) took {counted} clocks, not {stated}")));
                }
            }
        }
        Ok(())
    }
}

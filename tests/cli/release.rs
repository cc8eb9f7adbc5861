//! What release 0.1.0 promised to Rust users and to readers of its reports. The rest is in `tests/release`.

use crate::support::{Run, harq};
use harq_hdl::{Core, CoreBlock, Engine, Error, Session};
use rust_hdl::prelude::*;
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::ops::Range;

type Outcome<T> = Result<T, Error>;
type Cells = BTreeMap<String, String>;

/// The compiler checks each item's name and type.
#[allow(clippy::type_complexity, reason = "the signatures are what is held")]
const _: () = {
    let _: fn(&str, &[&str]) -> Outcome<Core> = Core::new;
    let _: [fn(&Core) -> &str; 2] = [Core::name, Core::summary];
    let _: fn(&Core, Engine) -> Outcome<Session<'_>> = Core::start;
    let _: fn(&Core, &str) -> Outcome<String> = Core::verilog;
    let _: fn(&Core, &str) -> Outcome<CoreBlock<8, 16>> = Core::block::<8, 16>;
    let _: [fn(&Core, &str) -> Option<Range<usize>>; 2] = [Core::request_field, Core::result_field];
    let _: fn(&Core, Engine) -> Outcome<usize> = Core::verify;
    let _: fn(&mut Session<'static>, &[(&str, &str)]) -> Outcome<Cells> = Session::row;
    let _: fn(&Error) -> u8 = Error::exit_status;
    let _: fn() -> std::process::ExitCode = harq_hdl::main;
    let _: fn(&CoreBlock<8, 16>) = |block| {
        let _: &Signal<In, Clock> = &block.aclk;
        let _: [&Signal<In, Bit>; 4] =
            [&block.aresetn, &block.s_axis_tvalid, &block.s_axis_tlast, &block.m_axis_tready];
        let _: [&Signal<Out, Bit>; 3] = [&block.s_axis_tready, &block.m_axis_tvalid, &block.m_axis_tlast];
        let _: (&Signal<In, Bits<8>>, &Signal<Out, Bits<16>>) = (&block.s_axis_tdata, &block.m_axis_tdata);
    };

    const fn traits<C, G, E, B>()
    where
        C: Display + Send + Sync,
        G: Copy + Debug + Default + Display + Eq + Send + Sync + clap::ValueEnum,
        E: std::error::Error + Clone + Eq + Send + Sync,
        B: Block + Send,
    {
    }
    traits::<Core, Engine, Error, CoreBlock<8, 16>>();
};

#[test]
fn the_released_engines_and_names() {
    let engines = [Engine::Model, Engine::Rtl, Engine::Icarus, Engine::Verilator, Engine::Bitstream, Engine::Board];
    assert_eq!(engines.map(|engine| engine.to_string()).join(" "), "model rtl icarus verilator bitstream board");
    assert_eq!(Engine::default(), Engine::Rtl);
    assert!(Core::names().any(|name: &'static str| name == "rm32_detector"));
}

#[test]
fn the_released_columns_and_measures_of_a_sweep() {
    let folder = tempfile::tempdir().unwrap();
    harq("sweep rm20_detector --at 0 --max-trials 4 --out").arg(folder.path().join("a")).run().ok();
    let text = std::fs::read_to_string(folder.path().join("a.csv")).unwrap();
    assert!(text.starts_with("engine,channel,options,snr_db,measure,events,chances,rate,low,high"), "{text}");
    for measure in ["block_error", "missed_ack", "nack_to_ack", "dtx_to_ack"] {
        assert!(text.contains(&format!(",{measure},")), "{measure}");
    }
}

//! What the manual of the last release shows of the Rust items and of a sweep's table. The rest is in `tests/release`.
//! The programs in `examples` and in `docs/guide/rust.md` are tests too, and hold the items that they use.

use crate::support::{Run, harq};
use harq_hdl::{Code, Core, CoreBlock, Engine, Error, ErrorKind, Session, cores};
use std::collections::BTreeMap;

type Outcome<T> = Result<T, Error>;

/// The compiler checks each item's name and type.
#[allow(clippy::type_complexity, reason = "the signatures are what is held")]
const _: () = {
    let _: [fn() -> Code; 2] = [Code::rm20, Code::rm32];
    let _: fn(&str, &Code) -> Outcome<Core> = Core::encoder;
    let _: for<'a> fn(&'a Core, &'static str) -> Outcome<Session<'a>> = |core, port| core.connect(port);
    let _: fn(&Core, &str) -> Outcome<String> = Core::verilog;
    let _: fn(&Core, &str) -> Outcome<CoreBlock<8, 16>> = Core::block;
    let _: fn(&Core, &[(&str, &str)]) -> Outcome<Vec<cores::pucch_rx::Request>> = Core::requests;
    let _: fn(&mut Session<'static>, &[(&str, &str)]) -> Outcome<BTreeMap<String, String>> = Session::row;
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _ = [ErrorKind::Usage, ErrorKind::Check, ErrorKind::Tool, ErrorKind::Board, ErrorKind::Io];
    let _ = [Engine::Model, Engine::Rtl, Engine::Icarus, Engine::Verilator, Engine::Bitstream, Engine::Board];
};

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

//! The hardware, in rust-hdl. `docs/design/development.md` has the rules that keep simulator and Verilog alike.

// `#[hdl_gen]` copies each loop into `connect`, where an index that is only read goes unused.
#![allow(unused_variables)]

pub mod axis;
pub mod bus;
pub mod correlator;
pub mod datapath;
pub mod dtx;
pub mod encoder;
pub mod lte;
pub mod mapper;
pub mod nr;
pub mod parts;
pub mod ports;
pub mod pucch;
pub mod schemes;
pub mod signal;
pub mod slot;
pub mod tester;
pub mod walsh;

/// What every block needs in scope.
pub mod prelude {
    pub use super::datapath::{Child, Complex, Span, State, Store, Val, scope};
    pub(crate) use super::datapath::{datapath, names};
    pub(crate) use super::parts::block::block;
    pub use super::parts::delay::Delay;
    pub use super::parts::net::{Bus, Net, SignedWire, Wire, wires};
    pub use super::parts::optional::Optional;
    pub use super::parts::register::{Flag, Reg, Register, SignedReg, regs};
    pub(crate) use super::parts::value::states;
    pub use super::parts::value::{Int, Packable, ToWord, Value, Word, constant};
    pub use crate::spec::word::Fields;
    pub(crate) use crate::spec::word::word;
    pub use crate::spec::{bits_for, ones};
    pub use rust_hdl::prelude::{
        Bit, Block, Clock, Constant, In, Local, Logic, Out, Signal, Verilog, ast, hdl_gen, logic,
    };
}

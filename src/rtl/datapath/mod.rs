//! The pipeline builder: arithmetic is written as Rust on [`Val`]s, and becomes a rust-hdl block.
//!
//! The designer places each register with [`Val::reg`]. The builder delays the earlier operand of each operation, gives
//! every value the bits that its range needs, and brings the outputs to one stage. `docs/design/development.md` has an
//! example.

mod arithmetic;
mod child;
mod circuit;
mod complex;
mod delays;
mod graph;
mod nest;
mod netlist;
mod pace;
mod ports;
mod queue;
mod scope;
mod span;
mod state;
mod unit;
mod value;

pub use arithmetic::{max_tree, sum_tree};
pub use child::Child;
pub use circuit::Circuit;
pub use complex::Complex;
pub use delays::delays_in_ram;
pub use nest::{Loop, nest, walk};
pub use pace::Pace;
pub use ports::{Inlet, Outlet};
pub use queue::{Outflow, Queue, Stores};
pub use scope::{enabled, enabled_by, scope, tables_in_logic};
pub use span::Span;
pub use state::{State, Store};
pub use unit::Unit;
pub use value::Val;

/// Declares a block whose logic is a datapath. It has a `clock`, and `latency()` gives the stage of its outputs.
///
/// ```text
/// datapath! {
///     /// What it does.
///     pub struct Name(arguments of `new`) {
///         pub valid: Signal<In, Bit>,
///         pub x: Vec<SignedWire<In>> = wires(2, bits),
///     } -> {
///         pub done: Signal<Out, Bit> = valid,
///         pub y: Wire<Out> = larger,
///     } where {
///         let larger = x[0].abs().reg().max(x[1].abs().reg()).reg();
///     }
/// }
/// ```
///
/// After the inputs, each one's name stands for its value at stage 0. An input called `enable`, or else `out_ready`,
/// enables every register and RAM; one called `reset` clears the registers of [`Val::with_reset`]. A steady output is
/// not delayed.
macro_rules! datapath {
    (
        $(#[doc = $summary:literal])+
        $vis:vis struct $name:ident $(($($arguments:tt)*))? {
            $($(#[doc = $input_doc:literal])* pub $input:ident: $input_type:ty $(= $port:expr)?,)*
        } -> {
            $($(#[doc = $output_doc:literal])* pub $output:ident: $output_type:ty = $value:expr,)*
        }
        $(where { $($body:tt)* })?
    ) => {
        $crate::rtl::parts::block::block! {
            $(#[doc = $summary])+
            $vis struct $name $(($($arguments)*))? {
                pub clock: Signal<In, Clock>,
                $($(#[doc = $input_doc])* pub $input: $input_type = $input,)*
                $($(#[doc = $output_doc])* pub $output: $output_type = $output,)*
                circuit: $crate::rtl::datapath::Circuit = circuit,
            } where {
                use $crate::rtl::datapath::{Circuit, Inlet, Outlet};
                let ports: ($($input_type,)*) = ($($crate::rtl::parts::block::block!(@value $($port)?),)*);
                let mut outputs = Vec::new();
                Circuit::begin();
                let ($($output,)*) = {
                    let ($($input,)*) = &ports;
                    $(#[allow(unused_variables)] let $input = $input.open(stringify!($input));)*
                    $($($body)*)?
                    ($(<$output_type>::close(stringify!($output), $value, &mut outputs),)*)
                };
                let (circuit, ($($input,)*)) = (Circuit::end(outputs), ports);
            }
        }

        impl $name {
            /// Enabled clocks from the inputs to the outputs.
            #[allow(dead_code)]
            pub fn latency(&self) -> usize {
                self.circuit.latency()
            }

            #[cfg(test)]
            #[allow(dead_code)]
            pub fn peek(&self, name: &str) -> i64 {
                self.circuit.peek(name)
            }
        }

        impl Logic for $name {
            fn update(&mut self) {
                use $crate::rtl::datapath::{Inlet, Outlet};
                let (mut inputs, mut outputs) = (0.., 0..);
                $(self.$input.read(&mut |value| self.circuit.put(inputs.next().unwrap_or(0), value));)*
                if self.circuit.run(self.clock.pos_edge()) {
                    $(self.$output.write(&mut || self.circuit.get(outputs.next().unwrap_or(0)));)*
                }
            }

            fn connect(&mut self) {
                $($crate::rtl::datapath::Outlet::drive(&mut self.$output);)*
            }

            fn hdl(&self) -> Verilog {
                self.circuit.hdl()
            }
        }
    };
}
pub(crate) use datapath;

/// Names values, real or complex, after their variables.
macro_rules! names {
    ($($value:ident),+) => {
        $($value.named(stringify!($value));)+
    };
}
pub(crate) use names;

//! Verilog for blocks that are only wires.
//!
//! `#[hdl_gen]` cannot follow a table or slice at a run-time width, so those blocks list their connections.

use rust_hdl::prelude::Verilog;
use rust_hdl::prelude::ast::{VerilogExpression as Expression, VerilogStatement as Statement};

/// Connections between signals, named as rust-hdl names them: `child$port`, `list$3`.
#[derive(Default)]
pub struct Wiring(Vec<Statement>);

impl Wiring {
    pub fn connect(&mut self, to: &str, from: &str) {
        self.0.push(Statement::Assignment(signal(to), signal(from)));
    }

    pub fn tie(&mut self, to: &str, value: usize) {
        self.0.push(Statement::Assignment(signal(to), literal(value)));
    }

    pub fn tie_flag(&mut self, to: &str, level: bool) {
        self.0.push(Statement::Assignment(signal(to), Expression::Literal(level.into())));
    }

    /// `to = bus[offset +: bits]`
    pub fn take(&mut self, to: &str, bus: &str, offset: usize, bits: usize) {
        let slice = Expression::Slice(Box::new(signal(bus)), bits, Box::new(literal(offset)));
        self.0.push(Statement::Assignment(signal(to), slice));
    }

    /// `bus[offset +: bits] = from`
    pub fn place(&mut self, bus: &str, offset: usize, bits: usize, from: &str) {
        self.slice(bus, offset, bits, signal(from));
    }

    /// Drives all of a bus from `(offset, bits, signal)` parts, with zeros between them.
    pub fn fill(&mut self, bus: &str, width: usize, mut parts: Vec<(usize, usize, &str)>) {
        parts.sort_unstable();
        let mut filled = 0;
        for (offset, bits, from) in parts {
            self.slice(bus, filled, offset - filled, literal(0));
            self.place(bus, offset, bits, from);
            filled = offset + bits;
        }
        self.slice(bus, filled, width - filled, literal(0));
    }

    fn slice(&mut self, bus: &str, offset: usize, width: usize, replacement: Expression) {
        if width > 0 {
            self.0.push(Statement::SliceAssignment { base: signal(bus), width, offset: literal(offset), replacement });
        }
    }

    pub fn statements(self) -> Vec<Statement> {
        self.0
    }

    pub fn done(self) -> Verilog {
        Verilog::Combinatorial(self.0)
    }
}

fn signal(name: &str) -> Expression {
    Expression::Signal(name.into())
}

fn literal(value: usize) -> Expression {
    Expression::Literal((value as u32).into())
}

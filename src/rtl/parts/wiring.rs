//! The statements of a block that lists them itself, as `#[hdl_gen]` cannot follow a table or a run-time width.

use rust_hdl::prelude::Verilog;
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogConditional, VerilogExpression as Expression, VerilogOpUnary,
    VerilogStatement as Statement,
};

/// Connections between signals, named as rust-hdl names them: `child$port`, `list$3`.
#[derive(Default)]
pub struct Wiring(Vec<Statement>);

impl Wiring {
    pub fn assign(&mut self, to: &str, value: Expression) {
        self.0.push(Statement::Assignment(signal(to), value));
    }

    pub fn connect(&mut self, to: &str, from: &str) {
        self.assign(to, signal(from));
    }

    pub fn tie(&mut self, to: &str, value: i64) {
        self.assign(to, literal(value));
    }

    pub fn tie_flag(&mut self, to: &str, level: bool) {
        self.assign(to, Expression::Literal(level.into()));
    }

    /// Statements under a test, if there is one.
    pub fn when(&mut self, test: Option<Expression>, write: impl FnOnce(&mut Self)) {
        let Some(test) = test else { return write(self) };
        let mut then = Self::default();
        write(&mut then);
        self.0.push(Statement::If(VerilogConditional { test, then: then.0, otherwise: Otherwise::None }));
    }

    /// `to = bus[offset +: bits]`
    pub fn take(&mut self, to: &str, bus: &str, offset: usize, bits: usize) {
        let slice = Expression::Slice(Box::new(signal(bus)), bits, Box::new(literal(offset as i64)));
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
            let offset = literal(offset as i64);
            self.0.push(Statement::SliceAssignment { base: signal(bus), width, offset, replacement });
        }
    }

    pub fn statements(self) -> Vec<Statement> {
        self.0
    }

    pub fn done(self) -> Verilog {
        Verilog::Combinatorial(self.0)
    }
}

pub fn signal(name: &str) -> Expression {
    Expression::Signal(name.into())
}

pub fn literal(value: i64) -> Expression {
    let magnitude = Expression::Literal(value.unsigned_abs().into());
    if value < 0 { Expression::Unary(VerilogOpUnary::Neg, magnitude.into()) } else { magnitude }
}

//! Sorts a block's statements by the net that they drive, unrolling its loops on the way.
//!
//! A signal that is assigned again after it was read becomes a second net, so each net has one value per clock.

use super::expr::Expr;
use super::tree::{Field, Scope, Signal, Type, literal_value};
use evalexpr::{ContextWithMutableVariables, HashMapContext, eval_int_with_context};
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogCase, VerilogExpression as Source, VerilogOp as Op,
    VerilogStatement as Statement,
};
use rust_hdl::prelude::{AtomKind, Verilog};
use std::collections::HashMap;
use std::ops::Range;

/// One branch of one `if`.
#[derive(Clone)]
pub struct Guard {
    pub id: usize,
    pub condition: Expr,
    pub holds: bool,
}

#[derive(Clone)]
pub struct Assignment {
    pub guards: Vec<Guard>,
    /// The bits driven.
    pub part: Range<usize>,
    /// Counts up through the block.
    pub order: usize,
    pub value: Expr,
}

pub struct Net {
    /// As rust-hdl spells it.
    pub name: String,
    pub bits: usize,
    pub of_type: Type,
    /// The last one whose guards hold decides.
    pub assignments: Vec<Assignment>,
    pub is_read: bool,
    pub fields: Vec<Field>,
}

#[derive(Default)]
pub struct Drivers {
    pub nets: Vec<Net>,
    /// What each name stands for; after the walk, its final value.
    symbols: HashMap<String, Expr>,
    indices: HashMapContext,
    guards: Vec<Guard>,
    conditions: usize,
    assignments: usize,
    /// The bits of each signal that have a value on every path through the branch in hand.
    assigned: HashMap<String, Vec<bool>>,
    /// The net that names a field, by the net that it is part of and its lowest bit.
    fields: HashMap<(usize, usize), usize>,
}

impl Drivers {
    pub fn of(scope: &Scope) -> Self {
        let mut drivers = Self::default();
        scope.signals.iter().for_each(|signal| drivers.declare(signal.name.clone(), signal));
        for child in &scope.children {
            child.ports().for_each(|port| drivers.declare(format!("{}${}", child.name, port.name), port));
        }
        if let Verilog::Combinatorial(block) = &scope.code {
            drivers.block(block);
        }
        for net in &drivers.nets {
            let always = |bit| drivers.assigned.get(&net.name).is_some_and(|bits| bits[bit]);
            let mut guarded = net.assignments.iter().filter(|assignment| !assignment.guards.is_empty());
            assert!(guarded.all(|one| one.part.clone().all(always)), "`{}` in `{}` is a latch", net.name, scope.name);
        }
        drivers
    }

    /// The net that holds a signal's final value.
    pub fn net(&self, name: &str) -> usize {
        self.symbols.get(name).and_then(Expr::as_net).unwrap_or_else(|| panic!("`{name}` is not a signal"))
    }

    fn declare(&mut self, name: String, signal: &Signal) {
        for (value, variant) in signal.variants.iter().enumerate() {
            self.symbols.insert(variant.replace("::", "$"), Expr::variant(&variant.replace("::", "_"), value));
        }
        if signal.kind == AtomKind::Constant {
            self.symbols.insert(name, Expr::constant(signal.value, signal.of_type));
        } else {
            self.add_net(name, signal.bits, signal.of_type, signal.fields.clone());
        }
    }

    fn add_net(&mut self, name: String, bits: usize, of_type: Type, fields: Vec<Field>) -> usize {
        self.symbols.insert(name.clone(), Expr::net(self.nets.len(), of_type, bits));
        self.nets.push(Net { name, bits, of_type, assignments: Vec::new(), is_read: false, fields });
        self.nets.len() - 1
    }

    fn block(&mut self, block: &[Statement]) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assignment(target, value) => self.assign(target, None, value),
            Statement::SliceAssignment { base, width, offset, replacement } => {
                let offset = self.expr(offset).value().expect("an assigned slice has a fixed place") as usize;
                self.assign(base, Some(offset..offset + width), replacement);
            }
            Statement::If(choice) => {
                let condition = self.expr(&choice.test);
                self.branch(condition, &choice.then, &|drivers| match &choice.otherwise {
                    Otherwise::Block(block) => drivers.block(block),
                    Otherwise::Conditional(next) => drivers.statement(next),
                    Otherwise::None => {}
                });
            }
            Statement::Match(choice) => {
                let subject = self.expr(&choice.test);
                self.cases(&subject, &choice.cases);
            }
            Statement::Loop(repeat) => {
                for i in repeat.from.as_usize()..repeat.to.as_usize() {
                    self.indices.set_value(repeat.index.clone(), (i as i64).into()).expect("indices are integers");
                    // No signal's name has a `#`.
                    self.symbols.insert(format!("#{}", repeat.index), Expr::constant(i as i128, Type::Unsigned));
                    self.block(&repeat.block);
                }
                self.symbols.remove(&format!("#{}", repeat.index));
            }
            Statement::Macro(block) => self.block(block),
            Statement::Comment(_) => {}
            Statement::Link(_) => panic!("`link` and `join` are for interfaces; assign the ports"),
        }
    }

    /// Rust's matches are exhaustive, so the last arm needs no test.
    fn cases(&mut self, subject: &Expr, cases: &[VerilogCase]) {
        match cases {
            [] => {}
            [last] => self.block(&last.block),
            [case, rest @ ..] => {
                let pattern = match case.condition.parse() {
                    Ok(number) => Expr::constant(number, Type::Unsigned),
                    Err(_) => self.read(&case.condition),
                };
                let condition = Expr::binary(subject.clone(), Op::Eq, pattern);
                self.branch(condition, &case.block, &|drivers| drivers.cases(subject, rest));
            }
        }
    }

    fn branch(&mut self, condition: Expr, then: &[Statement], otherwise: &dyn Fn(&mut Self)) {
        match condition.value() {
            Some(0) => return otherwise(self),
            Some(_) => return self.block(then),
            None => self.conditions += 1,
        }
        let (id, before) = (self.conditions, std::mem::take(&mut self.assigned));
        self.guards.push(Guard { id, condition: condition.clone(), holds: true });
        self.block(then);
        self.guards.pop();
        let after_then = std::mem::take(&mut self.assigned);
        self.guards.push(Guard { id, condition, holds: false });
        otherwise(self);
        self.guards.pop();
        for (name, otherwise) in std::mem::replace(&mut self.assigned, before) {
            let Some(then) = after_then.get(&name) else { continue };
            let bits = self.assigned.entry(name).or_insert_with(|| vec![false; then.len()]);
            (0..bits.len()).for_each(|n| bits[n] |= then[n] && otherwise[n]);
        }
    }

    fn assign(&mut self, target: &Source, part: Option<Range<usize>>, value: &Source) {
        let Source::Signal(target) = target else { panic!("only a signal can be assigned") };
        let (name, value) = (self.resolve(target), self.expr(value));
        let mut index = self.net(&name);
        let old = &self.nets[index];
        let bits = old.bits;
        if old.is_read && !old.assignments.is_empty() {
            let earlier =
                Assignment { guards: Vec::new(), part: 0..bits, order: 0, value: self.symbols[&name].clone() };
            index = self.add_net(name.clone(), bits, old.of_type, old.fields.clone());
            self.nets[index].assignments.push(earlier);
        }
        // A word may be narrower than its fields.
        let part = part.map_or(0..bits, |part| part.start..part.end.min(bits));
        if part.is_empty() {
            return;
        }
        let assignments = &mut self.nets[index].assignments;
        if self.guards.is_empty() && part.len() == bits {
            assignments.clear();
        }
        self.assignments += 1;
        self.assigned.entry(name).or_insert_with(|| vec![false; bits])[part.clone()].fill(true);
        assignments.push(Assignment { guards: self.guards.clone(), part, order: self.assignments, value });
    }

    /// `list[2*i]$d$next` becomes `list$6$d`.
    fn resolve(&self, path: &str) -> String {
        let path: String = path.split_whitespace().collect();
        let mut rest = path.trim_end_matches("$next");
        let mut name = String::new();
        while let Some((before, (index, after))) = rest.split_once('[').and_then(|(a, b)| Some((a, b.split_once(']')?)))
        {
            let index = eval_int_with_context(index, &self.indices).unwrap_or_else(|e| panic!("in `{path}`: {e}"));
            name += &format!("{before}${index}");
            rest = after;
        }
        name + rest
    }

    fn read(&mut self, path: &str) -> Expr {
        let (index, signal) = (self.symbols.get(&format!("#{path}")), self.symbols.get(&self.resolve(path)));
        // `#[hdl_gen]` records `self.x` and `x` alike.
        assert!(index.is_none() || signal.is_none(), "`{path}` is both a signal and a loop's index; rename one");
        let symbol = index.or(signal);
        let expr = symbol.unwrap_or_else(|| panic!("`{path}` is no signal, `Constant` or loop index")).clone();
        if let Some(index) = expr.as_net() {
            self.nets[index].is_read = true;
        }
        expr
    }

    /// A net of its own for the field of `word` that starts at bit `at`, so that it has a name and a type.
    fn field(&mut self, word: &Expr, at: &Expr, width: usize) -> Option<Expr> {
        let (net, start) = (word.as_net()?, at.value()? as usize);
        let Field { name, bits, of_type } =
            self.nets[net].fields.iter().find(|field| field.bits == (start..start + width))?.clone();
        let index = *self.fields.entry((net, start)).or_insert(self.nets.len());
        if index == self.nets.len() {
            self.add_net(format!("{}${name}", self.nets[net].name), bits.len(), of_type, Vec::new());
            let value = Expr::binary(word.clone(), Op::Shr, at.clone());
            self.nets[index].assignments.push(Assignment { guards: Vec::new(), part: 0..bits.len(), order: 0, value });
        }
        Some(Expr::net(index, of_type, bits.len()))
    }

    fn expr(&mut self, source: &Source) -> Expr {
        match source {
            Source::Signal(path) => self.read(path),
            Source::Literal(literal) => {
                let of_type = if literal.to_string().starts_with("1'") { Type::Flag } else { Type::Unsigned };
                Expr::constant(literal_value(literal), of_type)
            }
            Source::Paren(inner) => self.expr(inner),
            Source::Unary(op, x) => Expr::unary(op.clone(), self.expr(x)),
            Source::Binary(a, op, b) => Expr::binary(self.expr(a), op.clone(), self.expr(b)),
            Source::Index(x, at) => Expr::cut(Expr::binary(self.expr(x), Op::Shr, self.expr(at)), 1, Type::Flag),
            Source::Slice(x, bits, at) => {
                let (x, at) = (self.expr(x), self.expr(at));
                self.field(&x, &at, *bits)
                    .unwrap_or_else(|| Expr::cut(Expr::binary(x, Op::Shr, at), *bits, Type::Unsigned))
            }
            Source::Cast(..) | Source::Signed(_) | Source::Unsigned(_) | Source::IndexReplace(..) => {
                panic!("casts and `replace_bit` differ between rust-hdl's simulator and Verilog; assign to a `Local`")
            }
        }
    }
}

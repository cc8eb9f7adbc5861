//! Prints one module: ports, nets, an `assign` per net, the registers and the instances.

use super::Attributes;
use super::clocked::{Statements, Test};
use super::drivers::{Assignment, Drivers, Guard};
use super::expr::{Expr, Node};
use super::sized::{Sizer, literal};
use super::text::{comment, indented};
use super::tree::{Field, Scope, Signal};
use rust_hdl::prelude::ast::{VerilogOp as Op, VerilogOpUnary as Unary};
use rust_hdl::prelude::{AtomKind, Verilog};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// How a net is declared.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Input,
    Output,
    Wire,
    Register,
    /// Its value is written straight into the register or instance that it feeds.
    Inlined,
}

/// All of a module but the word `module` and its name. `define` gives the name of a child's module.
pub fn body(scope: &Scope, define: &mut dyn FnMut(&Scope) -> String, attributes: Attributes<'_>) -> String {
    let drivers = Drivers::of(scope);
    let ports: Vec<usize> = scope.ports().map(|port| drivers.net(&port.name)).collect();
    let mut module = Module {
        scope,
        sizer: Sizer::new(&drivers.nets, ports.iter().copied()),
        roles: vec![Role::Wire; drivers.nets.len()],
        drivers: &drivers,
        tests: HashMap::new(),
    };
    for (port, &net) in scope.ports().zip(&ports) {
        module.roles[net] = if port.kind == AtomKind::InputParameter { Role::Input } else { Role::Output };
    }

    let (sections, output) = match &scope.code {
        Verilog::Custom(code) => (vec![code.trim().into()], "output reg "),
        _ => (module.sections(define), "output wire"),
    };
    let declare = |(port, &net): (&Signal, &usize)| {
        let kind = if module.roles[net] == Role::Input { "input  wire" } else { output };
        let attribute = attributes(&module.sizer.nets[net].name).map_or(String::new(), |text| text + "\n");
        indented(&(module.notes(&port.name, net) + &attribute + &module.declaration(kind, net)))
    };
    let ports: Vec<String> = scope.ports().zip(&ports).map(declare).collect();
    let sections: Vec<String> = sections.iter().filter(|text| !text.is_empty()).map(|text| indented(text)).collect();
    format!(" (\n{}\n);\n{}\nendmodule\n", ports.join(",\n"), sections.join("\n\n"))
}

struct Module<'a> {
    scope: &'a Scope,
    drivers: &'a Drivers,
    sizer: Sizer,
    roles: Vec<Role>,
    /// By the guard's id.
    tests: HashMap<usize, Test>,
}

impl Module<'_> {
    fn sections(&mut self, define: &mut dyn FnMut(&Scope) -> String) -> Vec<String> {
        let (registers, blocks): (Vec<_>, Vec<_>) = self.scope.children.iter().partition(|child| child.is_register());
        let registers = self.registers(&registers);
        let instances: Vec<String> = blocks.iter().map(|child| self.instance(child, &define(child))).collect();
        let mut assigns: Vec<String> = (0..self.roles.len()).flat_map(|net| self.assigns(net)).collect();
        for (net, value) in &self.sizer.temporaries {
            assigns.push(format!("assign {} = {value};", self.sizer.nets[*net].name));
        }
        self.roles.resize(self.sizer.nets.len(), Role::Wire);
        vec![self.declarations(), assigns.join("\n"), registers, instances.join("\n"), self.unused()]
    }

    /// The comment on the signal or register `name`, and its fields.
    fn notes(&self, name: &str, net: usize) -> String {
        let place = |field: &Field| {
            let bits = field.bits.start..field.bits.end.min(self.drivers.nets[net].bits);
            match bits.len() {
                0 => None,
                1 => Some(format!("{} [{}]", field.name, bits.start)),
                _ => Some(format!("{} [{}:{}]", field.name, bits.end - 1, bits.start)),
            }
        };
        let fields: Vec<String> = self.drivers.nets[net].fields.iter().filter_map(place).collect();
        comment(self.scope.doc(name)) + &comment(&fields.join(", "))
    }

    fn declaration(&self, kind: &str, net: usize) -> String {
        let net = &self.sizer.nets[net];
        let range = if net.used.len() == 1 { String::new() } else { format!("[{}:0] ", net.used.len() - 1) };
        format!("{kind} {}{range}{}", if net.signed { "signed " } else { "" }, net.name)
    }

    fn declarations(&self) -> String {
        let variants = self.sizer.variants.iter();
        let variants = variants.map(|(name, &(bits, value))| format!("localparam {name} = {};", literal(value, bits)));
        // Of a signal that became several nets, the first has the comment.
        let notes = |net: usize| match self.drivers.nets.get(net) {
            Some(source) if self.drivers.nets[..net].iter().all(|other| other.name != source.name) => {
                self.notes(source.name.trim_end_matches("$q"), net)
            }
            _ => String::new(),
        };
        let nets = self.roles.iter().enumerate().filter_map(|(net, role)| match role {
            Role::Wire => Some(notes(net) + &self.declaration("wire", net) + ";"),
            Role::Register => Some(notes(net) + &self.declaration("reg ", net) + ";"),
            _ => None,
        });
        variants.chain(nets).collect::<Vec<_>>().join("\n")
    }

    /// The value of a child's input: its one expression if nothing else needs the net, or else the net.
    fn input(&mut self, net: usize) -> String {
        let source = &self.drivers.nets[net];
        match &source.assignments[..] {
            [only] if !source.is_read && only.part.len() == source.bits => {
                self.roles[net] = Role::Inlined;
                self.sizer.text(&only.value, source.bits)
            }
            _ => self.sizer.text(&Expr::net(net, source.of_type, source.bits), source.bits),
        }
    }

    fn instance(&mut self, child: &Scope, module: &str) -> String {
        let mut inner = super::names::Names::default();
        let connect = |port: &Signal| {
            let net = self.drivers.net(&format!("{}${}", child.name, port.name));
            let outer =
                if port.kind == AtomKind::InputParameter { self.input(net) } else { self.sizer.nets[net].name.clone() };
            format!(".{}({outer})", inner.claim(&port.name))
        };
        let connections = indented(&child.ports().map(connect).collect::<Vec<_>>().join(",\n"));
        let name = self.sizer.names.claim(&format!("u_{}", child.name));
        format!("{}{module} {name} (\n{connections}\n);", comment(self.scope.doc(&child.name)))
    }

    /// An `always` block for each clock.
    fn registers(&mut self, registers: &[&Scope]) -> String {
        let mut all = Vec::new();
        for child in registers {
            let [clock, d, q] = ["clock", "d", "q"].map(|port| self.drivers.net(&format!("{}${port}", child.name)));
            let (source, clock) = (&self.drivers.nets[d], self.input(clock));
            self.roles[q] = Role::Register;
            if source.is_read {
                let value = Expr::net(d, source.of_type, source.bits);
                all.push((clock, q, Assignment { guards: Vec::new(), part: 0..source.bits, order: 0, value }));
            } else {
                self.roles[d] = Role::Inlined;
                // A register holds its value unless told otherwise, so that default goes without saying.
                let holds = source.assignments.len() > 1 && source.assignments[0].value.as_net() == Some(q);
                all.extend(source.assignments[usize::from(holds)..].iter().map(|one| (clock.clone(), q, one.clone())));
            }
        }
        all.sort_by_key(|(.., assignment)| assignment.order);
        let mut blocks: BTreeMap<String, Statements> = BTreeMap::new();
        for (clock, q, Assignment { guards, part, value, .. }) in all {
            let guards: Vec<_> = guards.iter().map(|guard| (self.test(guard), guard.holds)).collect();
            let value = self.sizer.text(&value, part.len());
            blocks.entry(clock).or_default().add(&guards, q, format!("{} <= {value};", self.sizer.nets[q].slice(part)));
        }
        let always =
            |(clock, statements): (&String, &Statements)| format!("always @(posedge {clock}){}", statements.block());
        blocks.iter().map(always).collect::<Vec<_>>().join("\n")
    }

    fn test(&mut self, guard: &Guard) -> Test {
        let sizer = &mut self.sizer;
        let print = || {
            let text = sizer.text(&guard.condition, 1);
            let is_name = |text: &str| !text.contains([' ', '!', '|', '^', '~']);
            let negated = match text.strip_prefix('!') {
                Some(name) if is_name(name) => name.into(),
                _ if is_name(&text) => format!("!{text}"),
                _ => format!("!({text})"),
            };
            let of_state = matches!(&*guard.condition.node,
                Node::Binary(net, Op::Eq, state) if net.as_net().is_some() && matches!(*state.node, Node::Variant(_)));
            let state = text.split_once(" == ").filter(|_| of_state).map(|(net, state)| (net.into(), state.into()));
            Test { text, negated, state }
        };
        self.tests.entry(guard.id).or_insert_with(print).clone()
    }

    /// An `assign` for each run of bits that the same assignments drive.
    fn assigns(&mut self, net: usize) -> Vec<String> {
        let source = &self.drivers.nets[net];
        if source.assignments.is_empty() || self.roles[net] == Role::Inlined {
            return Vec::new();
        }
        let mut edges: Vec<usize> = source.assignments.iter().flat_map(|one| [one.part.start, one.part.end]).collect();
        edges.extend([0, source.bits]);
        edges.sort_unstable();
        edges.dedup();
        edges.windows(2).map(|run| self.assign(net, run[0]..run[1])).collect()
    }

    fn assign(&mut self, net: usize, run: Range<usize>) -> String {
        let drivers = self.drivers;
        let all: Vec<_> = drivers.nets[net].assignments.iter().filter(|one| one.part.contains(&run.start)).collect();
        let all = &all[all.iter().rposition(|one| one.guards.is_empty()).unwrap_or(0)..];
        let value = |one: &Assignment| {
            let skipped = Expr::constant((run.start - one.part.start) as i128, one.value.of_type);
            Expr::binary(one.value.clone(), Op::Shr, skipped)
        };
        let mut choices = Vec::new();
        for one in all.iter().skip(1).rev() {
            let guards: Vec<_> = one.guards.iter().map(|guard| self.sizer.operand(&condition(guard), 1)).collect();
            choices.push(format!("{} ? {} :", guards.join(" && "), self.sizer.operand(&value(one), run.len())));
        }
        let gap = if choices.len() > 1 { "\n    " } else { " " };
        choices.push(all.first().map_or(literal(0, run.len()), |one| self.sizer.text(&value(one), run.len())));
        format!("assign {} ={gap}{};", self.sizer.nets[net].slice(run), choices.join(gap))
    }

    /// Linters take a net of this name as the list of bits that are left unread on purpose.
    fn unused(&mut self) -> String {
        let mut slices = Vec::new();
        for (net, role) in self.sizer.nets.iter().zip(&self.roles) {
            let mut start = 0;
            for run in net.used.chunk_by(|a, b| a == b) {
                if !run[0] && !matches!(role, Role::Output | Role::Inlined) {
                    slices.push(net.slice(start..start + run.len()));
                }
                start += run.len();
            }
        }
        if slices.is_empty() {
            return String::new();
        }
        format!("wire {} = &{{1'b0, {}}};", self.sizer.names.claim("unused"), slices.join(", "))
    }
}

fn condition(guard: &Guard) -> Expr {
    if guard.holds { guard.condition.clone() } else { Expr::unary(Unary::Not, guard.condition.clone()) }
}

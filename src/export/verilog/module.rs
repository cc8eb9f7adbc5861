//! Prints one module: ports, nets, an `assign` per net, an `always` per register, and the instances.

use super::Attributes;
use super::drivers::{Assignment, Drivers, Guard};
use super::expr::Expr;
use super::sized::{Sizer, literal};
use super::tree::Scope;
use rust_hdl::prelude::ast::VerilogOpUnary as Unary;
use rust_hdl::prelude::{AtomKind, Verilog};

const INDENT: &str = "    ";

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
        sizer: Sizer::new(&drivers.nets, ports.iter().copied()),
        roles: vec![Role::Wire; drivers.nets.len()],
        drivers: &drivers,
    };
    for (port, &net) in scope.ports().zip(&ports) {
        module.roles[net] = if port.kind == AtomKind::InputParameter { Role::Input } else { Role::Output };
    }

    let (sections, output) = match &scope.code {
        Verilog::Custom(code) => (vec![code.trim().into()], "output reg "),
        _ => (module.sections(scope, define), "output wire"),
    };
    let declare = |&net: &usize| {
        let kind = if module.roles[net] == Role::Input { "input  wire" } else { output };
        let attribute = attributes(&module.sizer.nets[net].name).map_or(String::new(), |text| text + "\n");
        indented(&(attribute + &module.declaration(kind, net)))
    };
    let ports: Vec<String> = ports.iter().map(declare).collect();
    let sections: Vec<String> = sections.iter().filter(|text| !text.is_empty()).map(|text| indented(text)).collect();
    format!(" (\n{}\n);\n{}\nendmodule\n", ports.join(",\n"), sections.join("\n\n"))
}

fn indented(text: &str) -> String {
    let line = |line: &str| if line.trim().is_empty() { String::new() } else { format!("{INDENT}{line}") };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

struct Module<'a> {
    drivers: &'a Drivers,
    sizer: Sizer,
    roles: Vec<Role>,
}

impl Module<'_> {
    fn sections(&mut self, scope: &Scope, define: &mut dyn FnMut(&Scope) -> String) -> Vec<String> {
        let (registers, blocks): (Vec<_>, Vec<_>) = scope.children.iter().partition(|child| child.is_register());
        let registers: Vec<String> = registers.iter().map(|child| self.register(child)).collect();
        let instances: Vec<String> = blocks.iter().map(|child| self.instance(child, &define(child))).collect();
        let mut assigns: Vec<String> = (0..self.roles.len()).flat_map(|net| self.assigns(net)).collect();
        for (net, value) in &self.sizer.temporaries {
            assigns.push(format!("assign {} = {value};", self.sizer.nets[*net].name));
        }
        self.roles.resize(self.sizer.nets.len(), Role::Wire);
        vec![self.declarations(), assigns.join("\n"), registers.join("\n"), instances.join("\n"), self.unused()]
    }

    fn declaration(&self, kind: &str, net: usize) -> String {
        let net = &self.sizer.nets[net];
        let range = if net.used.len() == 1 { String::new() } else { format!("[{}:0] ", net.used.len() - 1) };
        format!("{kind} {range}{}", net.name)
    }

    fn declarations(&self) -> String {
        let variants = self.sizer.variants.iter();
        let variants = variants.map(|(name, &(bits, value))| format!("localparam {name} = {};", literal(value, bits)));
        let nets = self.roles.iter().enumerate().filter_map(|(net, role)| match role {
            Role::Wire => Some(self.declaration("wire", net) + ";"),
            Role::Register => Some(self.declaration("reg ", net) + ";"),
            _ => None,
        });
        variants.chain(nets).collect::<Vec<_>>().join("\n")
    }

    /// The value of a child's input: its one expression if nothing else needs the net, or else the net.
    fn input(&mut self, net: usize) -> String {
        let source = &self.drivers.nets[net];
        match &source.assignments[..] {
            [only] if !source.is_read && only.part.is_none() => {
                self.roles[net] = Role::Inlined;
                self.sizer.text(&only.value, source.bits)
            }
            _ => self.sizer.text(&Expr::net(net, source.of_type, source.bits), source.bits),
        }
    }

    fn instance(&mut self, child: &Scope, module: &str) -> String {
        let mut inner = super::names::Names::default();
        let connect = |port: &super::tree::Signal| {
            let net = self.drivers.net(&format!("{}${}", child.name, port.name));
            let outer =
                if port.kind == AtomKind::InputParameter { self.input(net) } else { self.sizer.nets[net].name.clone() };
            format!("{INDENT}.{}({outer})", inner.claim(&port.name))
        };
        let connections: Vec<String> = child.ports().map(connect).collect();
        format!("{module} {} (\n{}\n);", self.sizer.names.claim(&format!("u_{}", child.name)), connections.join(",\n"))
    }

    fn register(&mut self, child: &Scope) -> String {
        let [clock, d, q] = ["clock", "d", "q"].map(|port| self.drivers.net(&format!("{}${port}", child.name)));
        self.roles[q] = Role::Register;
        let source = &self.drivers.nets[d];
        let statements = if source.is_read {
            let value = self.input(d);
            vec![format!("{} <= {value};", self.sizer.nets[q].name)]
        } else {
            self.roles[d] = Role::Inlined;
            // A register holds its value unless told otherwise, so that default goes without saying.
            let holds = source.assignments.len() > 1 && source.assignments[0].value.as_net() == Some(q);
            self.statements(q, &source.assignments[usize::from(holds)..], 0)
        };
        format!("always @(posedge {}){}", self.input(clock), block(&statements))
    }

    /// Rebuilds the `if`s, from `depth` inwards, around a register's assignments.
    fn statements(&mut self, q: usize, assignments: &[Assignment], depth: usize) -> Vec<String> {
        let id = |assignment: &Assignment| assignment.guards.get(depth).map(|guard| guard.id);
        let statement = |group: &[Assignment]| {
            let Some(guard) = group[0].guards.get(depth) else {
                let value = self.sizer.text(&group[0].value, self.drivers.nets[q].bits);
                return format!("{} <= {value};", self.sizer.nets[q].name);
            };
            let (then, otherwise) = group.split_at(group.partition_point(|a| a.guards[depth].holds == guard.holds));
            let condition = self.sizer.text(&condition(guard), 1);
            let mut text = format!("if ({condition}){}", block(&self.statements(q, then, depth + 1)));
            match &self.statements(q, otherwise, depth + 1)[..] {
                [] => {}
                [only] => text += &format!("\nelse {only}"),
                several => text += &format!("\nelse{}", block(several)),
            }
            text
        };
        assignments.chunk_by(|a, b| id(a).is_some() && id(a) == id(b)).map(statement).collect()
    }

    fn assigns(&mut self, net: usize) -> Vec<String> {
        let source = &self.drivers.nets[net];
        let (Some(default), false) = (source.assignments.first(), self.roles[net] == Role::Inlined) else {
            return Vec::new();
        };
        if default.part.is_some() {
            let assign = |assignment: &Assignment| {
                let part = assignment.part.clone().expect("a net is driven in parts or whole");
                let value = self.sizer.text(&assignment.value, part.len());
                format!("assign {} = {value};", self.sizer.nets[net].slice(part))
            };
            return source.assignments.iter().map(assign).collect();
        }
        let mut choices = Vec::new();
        for assignment in source.assignments[1..].iter().rev() {
            let guards: Vec<_> =
                assignment.guards.iter().map(|guard| self.sizer.operand(&condition(guard), 1)).collect();
            choices.push(format!("{} ? {} :", guards.join(" && "), self.sizer.operand(&assignment.value, source.bits)));
        }
        let gap = if choices.len() > 1 { format!("\n{INDENT}") } else { " ".into() };
        choices.push(self.sizer.text(&default.value, source.bits));
        vec![format!("assign {} ={gap}{};", self.sizer.nets[net].name, choices.join(&gap))]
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
        let lines: Vec<String> = slices.chunks(6).map(|line| line.join(", ")).collect();
        format!("wire {} = &{{1'b0, {}}};", self.sizer.names.claim("unused"), lines.join(&format!(",\n{INDENT}")))
    }
}

fn condition(guard: &Guard) -> Expr {
    if guard.holds { guard.condition.clone() } else { Expr::unary(Unary::Not, guard.condition.clone()) }
}

/// What follows `if (...)` or `always @(...)`. An inner `if` with an `else` to come needs its `begin`.
fn block(statements: &[String]) -> String {
    match statements {
        [only] if !only.starts_with("if ") => format!(" {only}"),
        _ => format!(" begin\n{}\nend", indented(&statements.join("\n"))),
    }
}

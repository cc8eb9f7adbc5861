//! What a block's parts get unless its `update` says otherwise.
//!
//! | A part's input | Is |
//! |---|---|
//! | Its clock | The block's clock |
//! | `reset` | The block's `reset` |
//! | `enable` | The block's `enable`; without one its `out_ready`; without either, high |
//! | `clear` | Low |
//! | A register's `d` | Its `q` |

use super::block::Declared;
use super::part::Part;
use super::pipeline;
use super::wiring::Wiring;
use rust_hdl::prelude::{Atom, AtomKind, Bit, Block, Clock, Direction, In, Logic, Probe, Signal, Synth, Verilog};

/// The rules in the simulator: the levels that a block hands down.
#[derive(Clone, Copy)]
pub struct Inherited {
    clock: Option<Clock>,
    reset: Option<bool>,
    enable: Option<bool>,
}

impl Inherited {
    pub const NOTHING: Self = Self { clock: None, reset: None, enable: None };

    #[inline]
    pub fn or_clock(self, field: &impl Part) -> Self {
        Self { clock: self.clock.or(field.clock_level()), ..self }
    }

    #[inline]
    pub fn with_reset(self, port: &Signal<In, Bit>) -> Self {
        Self { reset: Some(port.val()), ..self }
    }

    #[inline]
    pub fn with_enable(self, port: &Signal<In, Bit>) -> Self {
        Self { enable: Some(port.val()), ..self }
    }

    #[inline]
    pub fn or_enable(self, port: &Signal<In, Bit>) -> Self {
        Self { enable: self.enable.or(Some(port.val())), ..self }
    }

    #[inline]
    pub fn give_clock(self, port: &mut Signal<In, Clock>) {
        give(port, self.clock);
    }

    #[inline]
    pub fn give_reset(self, port: &mut Signal<In, Bit>) {
        give(port, self.reset);
    }

    #[inline]
    pub fn give_enable(self, port: &mut Signal<In, Bit>) {
        give(port, self.enable.or(Some(true)));
    }

    #[inline]
    pub fn give_low<D: Direction>(port: &mut Signal<D, Bit>) {
        give(port, (D::KIND == AtomKind::InputParameter).then_some(false));
    }
}

/// A port that gets nothing stays open, which `export` refuses.
#[inline]
fn give<D: Direction, T: Synth>(port: &mut Signal<D, T>, level: Option<T>) {
    if let Some(level) = level {
        port.next = level;
        port.connect();
    }
}

/// The rules in Verilog: a block as a probe sees it, with the inherited assignments before its own.
pub struct Wired<'a>(pub &'a dyn Declared);

impl Logic for Wired<'_> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        let mut code = self.0.hdl();
        if let Verilog::Combinatorial(statements) = &mut code {
            let mut inputs = Inputs::default();
            self.0.show_fields(&mut inputs);
            statements.splice(0..0, inputs.wiring().statements());
        }
        code
    }
}

impl Block for Wired<'_> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}

/// The inputs of a block and of its parts.
#[derive(Default)]
struct Inputs {
    path: Vec<String>,
    clock: Option<String>,
    own: Vec<String>,
    /// Part, port, and whether that is a clock.
    of_parts: Vec<(String, String, bool)>,
}

impl Inputs {
    fn wiring(&self) -> Wiring {
        let own = |names: &[&'static str]| names.iter().copied().find(|name| self.own.iter().any(|own| own == name));
        let mut wiring = Wiring::default();
        for (part, port, is_clock) in &self.of_parts {
            if part == pipeline::FIELD && port == "in_valid" {
                wiring.connect(&format!("{part}${port}"), port);
                pipeline::OUTPUTS.iter().for_each(|port| wiring.connect(port, &format!("{part}${port}")));
            }
            let held = format!("{part}$q");
            let (source, otherwise) = match port.as_str() {
                "d" => (Some(held.as_str()), None),
                _ if *is_clock => (self.clock.as_deref(), None),
                "reset" => (own(&["reset"]), None),
                "enable" => (own(&["enable", "out_ready"]), Some(true)),
                "clear" => (None, Some(false)),
                _ => continue,
            };
            match (source, otherwise) {
                (Some(source), _) => wiring.connect(&format!("{part}${port}"), source),
                (None, Some(level)) => wiring.tie_flag(&format!("{part}${port}"), level),
                (None, None) => {}
            }
        }
        wiring
    }
}

impl Probe for Inputs {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        self.path.push(name.into());
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let is_clock = || atom.descriptor().name == Clock::descriptor().name;
        match (&self.path[..], atom.kind()) {
            ([], AtomKind::InputParameter) if is_clock() => self.clock = Some(name.into()),
            ([], AtomKind::InputParameter) => self.own.push(name.into()),
            ([part], AtomKind::InputParameter) => self.of_parts.push((part.clone(), name.into(), is_clock())),
            _ => {}
        }
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.path.pop();
    }
}

//! Prints a rust-hdl design as Verilog-2005 that people and linters accept.
//!
//! The statements are those that `#[hdl_gen]` recorded; nothing is added to them. rust-hdl's own printer makes a
//! module of every flip-flop, puts `$` in names and leaves widths implicit. This one inlines registers, merges
//! identical modules, and writes each width out so that an expression means what it does in the simulator.

mod drivers;
mod expr;
mod module;
mod names;
mod sized;
mod tree;

use rust_hdl::prelude::{Block, check_all};
use std::collections::HashMap;

/// Text to put before a port of the top module, given the port's name.
pub type Attributes<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The module `top`, then the modules inside it, whose names all begin with `top`.
///
/// # Panics
/// If the design has an undriven signal, a latch or a construct that cannot be printed.
pub fn print(design: &mut dyn Block, top: &str, attributes: Attributes<'_>) -> String {
    design.connect_all();
    if let Err(fault) = check_all(design) {
        panic!("{top} is not a complete design: {fault:?}");
    }
    let mut library = Library { top, names: names::Names::default(), known: HashMap::new(), text: Vec::new() };
    let root = tree::Scope::of(design);
    let body = module::body(&root, &mut |child| library.add(child), attributes);
    library.text.push(format!("module {top}{body}"));
    library.text.reverse();
    format!("`default_nettype none\n\n{}\n`default_nettype wire\n", library.text.join("\n"))
}

struct Library<'a> {
    top: &'a str,
    names: names::Names,
    /// A module's name, by its body.
    known: HashMap<String, String>,
    text: Vec<String>,
}

impl Library<'_> {
    /// The name of a module that equals `scope`; the first instance names it.
    fn add(&mut self, scope: &tree::Scope) -> String {
        let body = module::body(scope, &mut |child| self.add(child), &|_| None);
        if let Some(name) = self.known.get(&body) {
            return name.clone();
        }
        let instance = scope.name.split('$').next().unwrap_or_default();
        let name = self.names.claim(&format!("{}_{instance}", self.top));
        self.text.push(format!("module {name}{body}"));
        self.known.insert(body, name.clone());
        name
    }
}

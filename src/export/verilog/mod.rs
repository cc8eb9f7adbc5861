//! Prints a rust-hdl design as Verilog-2005 that people and linters accept.
//!
//! The statements are those that `#[hdl_gen]` recorded; nothing is added to them. rust-hdl's own printer makes a
//! module of every flip-flop, puts `$` in names and leaves widths implicit. This one inlines registers, merges
//! identical modules, carries the doc comments over, and writes each width out so that an expression means what it does
//! in the simulator.

mod clocked;
mod drivers;
mod expr;
mod module;
mod names;
mod sized;
mod text;
mod tree;

#[cfg(test)]
mod tests;

pub use text::wrapped;

use crate::rtl::parts::part::Part;
use rust_hdl::prelude::check_all;
use std::collections::HashMap;
use tree::Scope;

/// Text to put before a port of the top module, given the port's name.
pub type Attributes<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The module `top`, then the modules inside it, whose names all begin with `top`.
///
/// # Panics
/// If the design has an undriven signal, a latch or a construct that cannot be printed.
pub fn print(design: &mut dyn Part, top: &str, attributes: Attributes<'_>) -> String {
    design.connect_all();
    if let Err(fault) = check_all(design) {
        panic!("{top} is not a complete design: {fault:?}");
    }
    let mut library = Library { top, names: names::Names::default(), known: HashMap::new(), text: Vec::new() };
    let root = Scope::of(design);
    let body = module::body(&root, &mut |child| library.add(child, &root, ""), attributes);
    library.text.push(format!("{}module {top}{body}", heading(&root, "")));
    library.text.reverse();
    wrapped(&format!("`default_nettype none\n\n{}\n`default_nettype wire\n", library.text.join("\n")))
}

struct Library<'a> {
    top: &'a str,
    names: names::Names,
    /// A module's name, by its body.
    known: HashMap<String, String>,
    text: Vec<String>,
}

impl Library<'_> {
    /// The name of a module that equals `scope`. `held` is what the blocks round it say that a ROM in it holds.
    fn add(&mut self, scope: &Scope, parent: &Scope, held: &str) -> String {
        let (kind, contents) = scope.about.map_or(("Block", ""), |about| (about.name, about.contents));
        let instance = scope.name.split('$').next().unwrap_or_default();
        let doc = parent.doc(instance);
        let held = match kind {
            _ if !contents.is_empty() => contents,
            "Mapper" | "Rom" if held.is_empty() => doc,
            "Rom" => held,
            _ => "",
        };
        let body = module::body(scope, &mut |child| self.add(child, scope, held), &|_| None);
        // Such a part says nothing of its job, so it is called after its instance.
        let job = match kind {
            "Rom" if parent.about.is_some_and(|about| about.name == "Mapper") => parent.name.split('$').next(),
            "Delay" | "Mapper" | "Ram" | "Rom" => Some(instance),
            _ => None,
        };
        let identity = format!("{job:?}{kind}{body}");
        if let Some(name) = self.known.get(&identity) {
            return name.clone();
        }
        let own = match snake_case(kind) {
            // Under a bus or a harness, the stream shell is the whole core.
            own if own == "axis" => "core".into(),
            own if self.top.ends_with(&own) => "logic".into(),
            own => job.filter(|job| *job != own).map_or(own.clone(), |job| format!("{job}_{own}")),
        };
        let place = snake_case(parent.about.map_or("Block", |about| about.name));
        let choices = [own.clone(), format!("{place}_{own}"), format!("{}_{own}", parent.name)];
        let mut choices = choices.into_iter().map(|choice| format!("{}_{choice}", self.top));
        let free = choices.find(|choice| self.names.is_free(choice));
        let name = self.names.claim(&free.unwrap_or_else(|| format!("{}_{place}_{own}", self.top)));
        self.text.push(format!("{}module {name}{body}", heading(scope, held)));
        self.known.insert(identity, name.clone());
        name
    }
}

/// What a block does, and where it is written.
fn heading(scope: &Scope, held: &str) -> String {
    let Some(about) = scope.about else { return String::new() };
    let file = about.file.replace('\\', "/");
    let held = if held.is_empty() { String::new() } else { text::comment(&format!("Contents: {}", held.trim_start())) };
    let source = &file[file.rfind("src/").unwrap_or(0)..];
    format!("{}{held}// Source: {} in {source}\n", text::comment(about.summary), about.name)
}

fn snake_case(name: &str) -> String {
    let words = name.chars().flat_map(|c| c.is_ascii_uppercase().then_some('_').into_iter().chain(c.to_lowercase()));
    words.skip(1).collect()
}

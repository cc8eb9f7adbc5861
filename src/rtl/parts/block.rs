//! [`block!`]: a rust-hdl block in which each signal is declared once.

use super::inherit::Wired;
use super::part::Part;
use rust_hdl::prelude::{Block, Probe};

/// What the source says about a block, for the exported Verilog.
#[derive(Clone, Copy, Default)]
pub struct About {
    pub name: &'static str,
    /// As `file!()` gives it.
    pub file: &'static str,
    /// The doc comment, a line to a line.
    pub summary: &'static str,
    /// Each signal's or part's name and doc comment.
    pub fields: &'static [(&'static str, &'static str)],
    /// What a datapath's ROM holds.
    pub contents: &'static str,
}

/// Declares a block's struct, its constructor `new` and its `Block`; `impl Logic` follows as usual.
///
/// ```text
/// block! {
///     /// What it does.
///     pub struct Name(arguments of `new`) {
///         pub flag: Signal<In, Bit>,
///         pub value: Wire<Out> = Wire::new(bits),
///     } with {
///         _plain: Data = that is no hardware,
///     } where {
///         let bits = ...;
///     }
/// }
/// ```
///
/// The arguments, `with` and `where` may each be left out. A field without a value is its type's default, and a block
/// without arguments has a default. `inherit.rs` says what the parts get without being told.
///
/// A core that gives one result per clock opens its fields with `..pipeline(latency, refused_after),`. That stands for
/// its clock, reset, handshake and `error` ports, a `Pipeline` joined to them, and the constant `LATENCY`.
macro_rules! block {
    (
        $(#[doc = $summary:literal])+
        $vis:vis struct $name:ident $(($($arguments:tt)*))? {
            ..pipeline($latency:expr, $refused_after:expr),
            $($fields:tt)*
        }
        $($rest:tt)*
    ) => {
        $crate::rtl::parts::block::block! {
            $(#[doc = $summary])+
            $vis struct $name $(($($arguments)*))? {
                pub clock: Signal<In, Clock>,
                pub reset: Signal<In, Bit>,
                pub in_valid: Signal<In, Bit>,
                pub in_ready: Signal<Out, Bit>,
                pub out_valid: Signal<Out, Bit>,
                pub out_ready: Signal<In, Bit>,
                pub error: Signal<Out, Bit>,
                $($fields)*
                pipeline: $crate::rtl::parts::pipeline::Pipeline =
                    $crate::rtl::parts::pipeline::Pipeline::new(Self::LATENCY, $refused_after as u64),
            }
            $($rest)*
        }

        impl $name {
            pub const LATENCY: u64 = $latency as u64;
        }
    };
    ($(#[doc = $summary:literal])+ $vis:vis struct $name:ident { $($fields:tt)* } $($rest:tt)*) => {
        $crate::rtl::parts::block::block!($(#[doc = $summary])+ $vis struct $name() { $($fields)* } $($rest)*);

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }
    };
    (
        $(#[doc = $summary:literal])+
        $vis:vis struct $name:ident $(<$($generic:ident: $bound:path $(= $default:ty)?),+>)? ($($arguments:tt)*) {
            $($(#[doc = $doc:literal])* $field_vis:vis $field:ident: $type:ty $(= $value:expr)?,)*
        }
        $(with { $($(#[$plain_doc:meta])* $plain:ident: $plain_type:ty = $plain_value:expr,)* })?
        $(where { $($setup:tt)* })?
    ) => {
        $(#[doc = $summary])+
        $vis struct $name $(<$($generic: $bound $(= $default)?),+>)? {
            $($(#[doc = $doc])* $field_vis $field: $type,)*
            $($($(#[$plain_doc])* $plain: $plain_type,)*)?
        }

        impl $(<$($generic: $bound),+>)? $name $(<$($generic),+>)? {
            $vis fn new($($arguments)*) -> Self {
                $($($setup)*)?
                Self { $($field: $crate::rtl::parts::block::block!(@value $($value)?),)* $($($plain: $plain_value,)*)? }
            }
        }

        const _: () = {
            use $crate::rtl::parts::block::{About, Declared, block};
            use $crate::rtl::parts::inherit::Inherited;
            use $crate::rtl::parts::part::{Part, Ports, Visitor};
            use rust_hdl::prelude::{Block, Logic, Probe};

            impl $(<$($generic: $bound),+>)? Declared for $name $(<$($generic),+>)? {
                fn about(&self) -> &'static About {
                    &About {
                        name: stringify!($name),
                        file: file!(),
                        summary: concat!($($summary, "\n"),+),
                        fields: &[$((stringify!($field), concat!($($doc),*))),*],
                        contents: "",
                    }
                }

                fn fields(&self) -> Vec<&dyn Part> {
                    vec![$(&self.$field),*]
                }

                fn fields_mut(&mut self) -> Vec<&mut dyn Part> {
                    vec![$(&mut self.$field),*]
                }

                fn hand_down(&mut self) {
                    let own = Inherited::NOTHING;
                    $(let own = block!(@own $field, own, &self.$field);)*
                    $(self.$field.inherit(own);)*
                    $(block!(@join $field, self);)*
                }
            }

            impl $(<$($generic: $bound),+>)? Block for $name $(<$($generic),+>)? {
                fn connect_all(&mut self) {
                    <dyn Declared>::connect_fields(self);
                }

                fn update_all(&mut self) {
                    self.hand_down();
                    Logic::update(self);
                    $(self.$field.update_all();)*
                }

                fn has_changed(&self) -> bool {
                    $(self.$field.has_changed())||*
                }

                fn accept(&self, name: &str, probe: &mut dyn Probe) {
                    <dyn Declared>::show(self, name, probe);
                }
            }

            impl $(<$($generic: $bound),+>)? Part for $name $(<$($generic),+>)? {
                #[inline]
                fn inherit(&mut self, parent: Inherited) {
                    $(block!(@inherit $field, parent, self.$field, self);)*
                }

                fn list_blocks(&self, found: &mut Vec<About>) {
                    <dyn Declared>::list(self, found);
                }
            }

            impl $(<$($generic: $bound),+>)? Ports for $name $(<$($generic),+>)? {
                fn hand_clock(&mut self, parent: Inherited) {
                    $(self.$field.take_clock(parent);)*
                }

                fn visit(&mut self, visitor: &mut Visitor<'_>) {
                    $(self.$field.visit_port(stringify!($field), None, visitor);)*
                }
            }
        };
    };
    (@value) => { Default::default() };
    (@value $value:expr) => { $value };
    (@own reset, $own:ident, $port:expr) => { $own.with_reset($port) };
    (@own enable, $own:ident, $port:expr) => { $own.with_enable($port) };
    (@own out_ready, $own:ident, $port:expr) => { $own.or_enable($port) };
    (@own $other:ident, $own:ident, $port:expr) => { $own.or_clock($port) };
    (@join pipeline, $block:expr) => {
        $block.pipeline.join(&$block.in_valid, [&mut $block.in_ready, &mut $block.out_valid, &mut $block.error])
    };
    (@join $other:ident, $block:expr) => {};
    (@inherit reset, $parent:ident, $port:expr, $block:expr) => { $parent.give_reset(&mut $port) };
    (@inherit enable, $parent:ident, $port:expr, $block:expr) => { $parent.give_enable(&mut $port) };
    (@inherit clear, $parent:ident, $port:expr, $block:expr) => { Inherited::give_low(&mut $port) };
    (@inherit d, $parent:ident, $port:expr, $block:expr) => { $block.hold() };
    (@inherit $other:ident, $parent:ident, $port:expr, $block:expr) => { $port.take_clock($parent) };
}
pub(crate) use block;

/// What [`block!`] writes out for each block. All that is not simulation is written once, below, and compiles once.
pub trait Declared: Block {
    fn about(&self) -> &'static About;
    /// In the order of [`About::fields`].
    fn fields(&self) -> Vec<&dyn Part>;
    fn fields_mut(&mut self) -> Vec<&mut dyn Part>;
    /// Gives each part the inputs that it inherits.
    fn hand_down(&mut self);
}

impl dyn Declared + '_ {
    pub fn connect_fields(&mut self) {
        self.hand_down();
        self.connect();
        self.fields_mut().into_iter().for_each(|field| field.connect_all());
    }

    pub fn show(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, &Wired(self));
        self.show_fields(probe);
        probe.visit_end_scope(name, &Wired(self));
    }

    pub fn show_fields(&self, probe: &mut dyn Probe) {
        self.fields().into_iter().zip(self.about().fields).for_each(|(field, (name, _))| field.accept(name, probe));
    }

    pub fn list(&self, found: &mut Vec<About>) {
        found.push(*self.about());
        self.fields().into_iter().for_each(|field| field.list_blocks(found));
    }
}

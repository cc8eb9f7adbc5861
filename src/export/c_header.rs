//! The C header of a core behind registers: the map, a struct for each beat and word, and functions that move them.
//!
//! Every shift in it is a constant, so that a small CPU needs no loops and no library.

use super::Export;
use crate::spec::layout::{Field, Layout};
use crate::spec::ones;
use crate::spec::registers::NAMES;
use crate::spec::word::{Kind, Shape};

/// One number in a struct, and where it lies among 32-bit words.
struct Value {
    name: String,
    offset: usize,
    bits: usize,
    signed: bool,
}

impl Value {
    fn of(field: &Field) -> impl Iterator<Item = Self> {
        let Field { name, offset, bits, count, signed, .. } = *field;
        let name = move |n: usize| if count == 1 { name.into() } else { format!("{name}[{n}]") };
        (0..count).map(move |n| Self { name: name(n), offset: offset + n * bits, bits, signed })
    }

    fn width(&self) -> usize {
        self.bits.next_power_of_two().max(8)
    }

    fn c_type(&self) -> String {
        format!("{}int{}_t", if self.signed { "" } else { "u" }, self.width())
    }

    /// For each word that it touches: that word, the first bit there, the bits before, and a mask.
    fn pieces(&self) -> impl Iterator<Item = (usize, usize, usize, u64)> {
        let end = self.offset + self.bits;
        let firsts = (self.offset..end).filter(|at| *at == self.offset || at % 32 == 0);
        firsts.map(move |at| (at / 32, at % 32, at - self.offset, ones((end - at).min(32 - at % 32))))
    }

    fn put(&self, from: &str) -> String {
        let (value, unsigned) = (format!("{from}->{}", self.name), format!("uint{}_t", self.width().max(32)));
        let lowest = if self.signed { format!(" + {:#x}u", 1_u64 << (self.bits - 1)) } else { String::new() };
        let check = format!("    if (({unsigned}){value}{lowest} > {:#x}u) return -1;\n", ones(self.bits));
        let piece = |(word, at, before, mask)| {
            format!("    words[{word}] |= (uint32_t)(({unsigned}){value} >> {before} & {mask:#x}u) << {at};\n")
        };
        (self.bits < self.width()).then_some(check).into_iter().chain(self.pieces().map(piece)).collect()
    }

    fn get(&self) -> String {
        let unsigned = format!("uint{}_t", self.width().max(32));
        let piece = |(word, at, before, mask)| format!("({unsigned})(words[{word}] >> {at} & {mask:#x}u) << {before}");
        let (bits, sign) = (self.pieces().map(piece).collect::<Vec<_>>().join(" | "), 1_u64 << (self.bits - 1));
        let value = if self.signed { format!("(({bits}) ^ {sign:#x}u) - {sign:#x}u") } else { bits };
        format!("    result->{} = ({})({value});\n", self.name, self.c_type())
    }
}

fn members(layout: &Layout) -> String {
    let member = |field: &Field| {
        let count = if field.count > 1 { format!("[{}]", field.count) } else { String::new() };
        let c_type = Value::of(field).next().map(|value| value.c_type()).unwrap_or_default();
        format!("    {c_type} {}{count}; /* {}: {} */\n", field.name, field.format(), field.about)
    };
    let last = layout.has_packets().then(|| "    uint8_t tlast; /* The beat ends its packet */\n".to_owned());
    layout.fields().iter().map(member).chain(last).collect()
}

/// A word's struct, and the function that packs it.
fn word(shape: &Shape) -> String {
    let snake = |letter: char| if letter.is_uppercase() { format!("_{letter}") } else { letter.into() };
    let name = shape.name.chars().map(snake).collect::<String>().to_lowercase();
    let (mut members, mut statements) = (String::new(), String::new());
    for slot in shape.slots {
        let value =
            Value { name: slot.name.into(), offset: slot.offset, bits: slot.bits, signed: slot.kind == Kind::Signed };
        members += &format!("    {} {}; /* {}:{} */\n", value.c_type(), slot.name, slot.format(), slot.about);
        statements += &value.put("fields");
    }
    format!(
        "/*{} */\ntypedef struct {{\n{members}}} @MODULE@{name};\n\n\
         static inline int @MODULE@_pack{name}(const @MODULE@{name} *fields, uint32_t *words) {{\n    \
         words[0] = 0;\n{statements}    return 1;\n}}\n\n",
        shape.about
    )
}

pub fn text(export: &Export<'_>) -> String {
    let interface = export.core.design().interface();
    let (request, result) = (&interface.request, &interface.result);
    let defines = NAMES.iter().map(|(name, value)| format!("#define @UPPER@_{name} 0x{value:03x}u\n"));
    let shapes: Vec<&Shape> = request.fields().iter().flat_map(|field| field.words).collect();
    let sender = (!shapes.is_empty()).then(|| include_str!("../../sim/templates/words.h").to_owned());
    let last = if result.has_packets() { "    result->tlast = (status & @UPPER@_STATUS_END) != 0;\n" } else { "" };
    export.fill(
        include_str!("../../sim/templates/driver.h"),
        &[
            ("DEFINES", defines.collect()),
            ("IDENTITY", format!("{:08x}", export.core.identity())),
            ("REQUEST_WORDS", request.bytes().div_ceil(4).to_string()),
            ("RESULT_WORDS", result.bytes().div_ceil(4).to_string()),
            ("REQUEST_MEMBERS", members(request)),
            ("RESULT_MEMBERS", members(result)),
            ("PUT", request.fields().iter().flat_map(Value::of).map(|value| value.put("request")).collect()),
            ("GET", result.fields().iter().flat_map(Value::of).map(|value| value.get()).collect::<String>() + last),
            ("IS_LAST", if request.has_packets() { "request->tlast" } else { "1" }.into()),
            ("WORDS", shapes.into_iter().map(word).chain(sender).collect()),
        ],
    )
}

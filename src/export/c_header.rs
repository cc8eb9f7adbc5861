//! The C header of a core behind registers: the map, a struct for each beat, and functions that move them.

use super::Export;
use crate::spec::layout::{Field, Layout};
use crate::spec::registers::NAMES;

pub fn text(export: &Export<'_>) -> String {
    let interface = export.core.design().interface();
    let (request, result) = (&interface.request, &interface.result);
    let defines = NAMES.iter().map(|(name, value)| format!("#define @UPPER@_{name} 0x{value:03x}u\n"));
    let for_fields = |layout: &Layout, line: fn(&Field) -> String| layout.fields().iter().map(line).collect::<String>();
    let last =
        |layout: &Layout| if layout.has_packets() { "    uint8_t tlast; /* The beat ends its packet */\n" } else { "" };
    export.fill(
        include_str!("../../sim/templates/driver.h"),
        &[
            ("DEFINES", defines.collect()),
            ("IDENTITY", format!("{:08x}", export.core.identity())),
            ("REQUEST_WORDS", request.bytes().div_ceil(4).to_string()),
            ("RESULT_WORDS", result.bytes().div_ceil(4).to_string()),
            ("REQUEST_MEMBERS", for_fields(request, member) + last(request)),
            ("RESULT_MEMBERS", for_fields(result, member) + last(result)),
            ("PUT", for_fields(request, put)),
            ("GET", for_fields(result, get)),
            ("IS_LAST", if request.has_packets() { "request->tlast" } else { "1" }.into()),
            (
                "GET_LAST",
                if result.has_packets() { "    result->tlast = (status & @UPPER@_STATUS_END) != 0;\n" } else { "" }
                    .into(),
            ),
        ],
    )
}

fn c_type(field: &Field) -> String {
    format!("{}int{}_t", if field.signed { "" } else { "u" }, field.bits.next_power_of_two().max(8))
}

fn member(field: &Field) -> String {
    let count = if field.count > 1 { format!("[{}]", field.count) } else { String::new() };
    format!("    {} {}{count}; /* {}: {} */\n", c_type(field), field.name, field.format(), field.about)
}

/// A statement for each of a field's values, given the value's name and the arguments that locate its bits.
fn each(field: &Field, statement: impl Fn(&str, &str) -> String) -> String {
    let Field { name, offset, bits, count, .. } = field;
    let signed = u8::from(field.signed);
    if *count == 1 {
        return format!("    {}\n", statement(name, &format!("words, {offset}, {bits}, {signed}")));
    }
    let body = statement(&format!("{name}[i]"), &format!("words, {offset} + {bits} * i, {bits}, {signed}"));
    format!("    for (unsigned i = 0; i < {count}; i++) {body}\n")
}

fn put(field: &Field) -> String {
    each(field, |value, place| format!("fits &= @MODULE@_put({place}, (uint64_t)request->{value});"))
}

fn get(field: &Field) -> String {
    each(field, |value, place| format!("result->{value} = ({})@MODULE@_get({place});", c_type(field)))
}

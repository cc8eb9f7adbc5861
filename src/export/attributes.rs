//! The port attributes from which Vivado's IP integrator infers buses, clock, reset and interrupt (AMD UG994).

use super::Bus;

pub fn vivado(port: &str, bus: Bus, samples: bool) -> Option<String> {
    let signal =
        |kind: &str, role: &str, parameters: &str| (format!("signal:{kind}:1.0 {port} {role}"), parameters.to_owned());
    let member = |kind: &str, (bus, role): (&str, &str)| format!("interface:{kind}:1.0 {bus} {}", role.to_uppercase());
    let (info, parameters) = match (port, port.rsplit_once('_')) {
        ("aclk", _) => {
            let buses =
                if bus == Bus::Stream { "s_axis:m_axis" } else { ["s_axi", "s_axi:s_axis"][usize::from(samples)] };
            signal("clock", "CLK", &format!("ASSOCIATED_BUSIF {buses}, ASSOCIATED_RESET aresetn"))
        }
        ("wb_clk_i", _) => signal("clock", "CLK", "ASSOCIATED_RESET wb_rst_i"),
        ("aresetn", _) => signal("reset", "RST", "POLARITY ACTIVE_LOW"),
        ("wb_rst_i", _) => signal("reset", "RST", "POLARITY ACTIVE_HIGH"),
        ("irq", _) => signal("interrupt", "INTERRUPT", "SENSITIVITY LEVEL_HIGH"),
        (_, Some(parts @ ("s_axis" | "m_axis", _))) => (member("axis", parts), String::new()),
        (_, Some(parts @ ("s_axi", "awvalid"))) => (member("aximm", parts), "PROTOCOL AXI4LITE".into()),
        (_, Some(parts @ ("s_axi", _))) => (member("aximm", parts), String::new()),
        _ => return None,
    };
    let info = format!("(* X_INTERFACE_INFO = \"xilinx.com:{info}\" *)");
    Some(if parameters.is_empty() { info } else { format!("{info}\n(* X_INTERFACE_PARAMETER = \"{parameters}\" *)") })
}

// The netlist of an unpacked bitstream as one vector of inputs and one of outputs.
module device (
    input  wire clock,
    input  wire [7:0] inputs,
    output wire [15:0] outputs
);
    chip fpga (.clk(clock), .usb_rx(inputs[0]), .rst_n(inputs[1]), .usb_tx(outputs[0]), .leds(outputs[15:8]));
    assign outputs[7:1] = 7'd0;
endmodule

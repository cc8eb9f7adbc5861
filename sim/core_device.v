// Any exported core as one vector of inputs and one of outputs: tdata, then a byte of handshake.
// Define CORE, REQUEST_BITS and RESULT_BITS; and REQUEST_PACKETS or RESULT_PACKETS where there is a tlast.
module device (
    input  wire clock,
    input  wire [`REQUEST_BITS+7:0] inputs,
    output wire [`RESULT_BITS+7:0] outputs
);
    `CORE core (
        .aclk(clock),
        .aresetn(!inputs[`REQUEST_BITS+3]),
        .s_axis_tdata(inputs[`REQUEST_BITS-1:0]),
        .s_axis_tvalid(inputs[`REQUEST_BITS]),
`ifdef REQUEST_PACKETS
        .s_axis_tlast(inputs[`REQUEST_BITS+1]),
`endif
        .s_axis_tready(outputs[`RESULT_BITS+2]),
        .m_axis_tdata(outputs[`RESULT_BITS-1:0]),
        .m_axis_tvalid(outputs[`RESULT_BITS]),
`ifdef RESULT_PACKETS
        .m_axis_tlast(outputs[`RESULT_BITS+1]),
`endif
        .m_axis_tready(inputs[`REQUEST_BITS+2])
    );
`ifndef RESULT_PACKETS
    assign outputs[`RESULT_BITS+1] = 1'b1;
`endif
    assign outputs[`RESULT_BITS+7:`RESULT_BITS+3] = 5'd0;
endmodule

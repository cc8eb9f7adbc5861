// Steps a device for the Rust bench. Each line in is the inputs in hexadecimal; each line out is the outputs in
// binary, before and after a rising edge. Define INPUTS and OUTPUTS as their widths.
module bench;
    localparam STDIN = 32'h8000_0000;
    reg clock = 1'b0;
    reg [`INPUTS-1:0] inputs;
    wire [`OUTPUTS-1:0] outputs;
    device dut (.clock(clock), .inputs(inputs), .outputs(outputs));

    initial begin
        #1 while ($fscanf(STDIN, "%h", inputs) == 1) begin
            clock = 1'b0;
            #1 $write("%b ", outputs);
            clock = 1'b1;
            #1 $display("%b", outputs);
            $fflush;
        end
        $finish;
    end
endmodule

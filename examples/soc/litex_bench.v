// A clock, a console and a verdict for the SoC that litex_soc.py writes.
module bench;
    reg clock = 1'b0;
    always #5 clock = !clock;

    wire [7:0] character, status;
    wire printing, exiting;
    soc soc (.clock(clock), .character(character), .printing(printing), .status(status), .exiting(exiting));
    initial #1 $readmemh("firmware.hex", soc.rom);

    always @(posedge clock) begin
        if (printing) $write("%c", character);
        if (exiting && status === 8'd0) begin
            $display("PASS");
            $finish;
        end else if (exiting) $fatal(1, "FAIL: the program ended with %0d", status);
        if ($time > 2_000_000) $fatal(1, "FAIL: the CPU is stuck");
    end
endmodule

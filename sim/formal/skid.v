// The rules of the register on every core's results, for any source that keeps them and any sink.
// DUT is the module with two data bits; the first clock is a reset.
module proof (input wire clock, reset_input, in_valid, out_ready, input wire [2:0] in_beat, output wire goal);
    reg started = 1'b0;
    wire reset = reset_input || !started;
    wire in_ready, out_valid;
    wire [2:0] out_beat;
    dut dut (
        .clock(clock), .reset(reset),
        .in_valid(in_valid), .in_ready(in_ready), .in_data(in_beat[1:0]), .in_last(in_beat[2]),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_beat[1:0]), .out_last(out_beat[2])
    );

    // The beats that went in and have not come out, oldest first.
    reg [1:0] count;
    reg [2:0] oldest, newest;
    wire taken = in_valid && in_ready;
    wire given = out_valid && out_ready;
    reg stalled;
    reg [2:0] stalled_beat;
    always @(posedge clock) begin
        started <= 1'b1;
        count <= reset ? 2'd0 : count + taken - given;
        if (taken) newest <= in_beat;
        if (count == 0 || given) oldest <= count == 2 ? newest : in_beat;
        stalled <= out_valid && !out_ready && !reset;
        stalled_beat <= out_beat;
    end

    always @* if (started) begin
        // A stalled beat stays; none is lost, repeated, invented or out of order; and there is no bubble.
        if (stalled) assert (out_valid && out_beat == stalled_beat);
        assert (count <= 2);
        assert (out_valid == (count != 0));
        assert (in_ready == (count != 2));
        if (out_valid) assert (out_beat == oldest);
    end

    // A beat that had to wait in the spare register comes out.
    reg was_full = 1'b0;
    always @(posedge clock) was_full <= !reset && (was_full || count == 2);
    assign goal = was_full && given && count == 1 && !reset;
endmodule

// The rules of the adapter from one value per beat to a frame per beat, for any source and any sink.
// DUT gathers three values of two bits; the first clock is a reset.
module proof (input wire clock, reset_input, in_valid, in_last, out_ready, input wire [1:0] value, output wire goal);
    reg started = 1'b0;
    wire reset = reset_input || !started;
    wire in_ready, out_valid, starting, intact;
    wire [5:0] frame;
    dut dut (
        .clock(clock), .reset(reset),
        .in_valid(in_valid), .in_ready(in_ready), .in_last(in_last), .value(value), .starting(starting),
        .out_valid(out_valid), .out_ready(out_ready), .intact(intact),
        .frame_0(frame[1:0]), .frame_1(frame[3:2]), .frame_2(frame[5:4])
    );

    wire taken = in_valid && in_ready;
    // The beats of this packet so far, which stops at 3; and the packet that waits to leave.
    reg [1:0] beats;
    reg [5:0] values;
    reg waiting, right_length;
    always @(posedge clock) begin
        started <= 1'b1;
        if (out_ready) waiting <= 1'b0;
        if (taken) begin
            beats <= in_last ? 2'd0 : beats + (beats != 3);
            values <= {value, values[5:2]};
            right_length <= beats == 2;
            waiting <= in_last;
        end
        if (reset) {beats, waiting} <= 3'd0;
    end

    always @* if (started) begin
        // One frame per packet, held until it is taken, with the packet's values and a true verdict on its length.
        assert (out_valid == waiting);
        assert (in_ready == (!waiting || out_ready));
        assert (starting == (in_ready && beats == 0));
        if (out_valid) assert (intact == right_length);
        if (out_valid && intact) assert (frame == values);
    end

    assign goal = !reset && out_valid && out_ready && intact && frame == 6'b10_01_11;
endmodule

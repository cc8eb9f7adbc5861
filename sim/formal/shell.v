// The AXI4-Stream rules at the ports of a whole core: the shell round a pipeline that stalls as one.
// DUT is an encoder with one-beat requests and results; the first clock is a reset.
module proof (input wire clock, reset_input, s_valid, m_ready, input wire [15:0] s_data, output wire goal);
    reg started = 1'b0;
    wire reset = reset_input || !started;
    wire s_ready, m_valid;
    wire [15:0] m_data;
    dut dut (
        .aclk(clock), .aresetn(!reset),
        .s_axis_tvalid(s_valid && !reset), .s_axis_tready(s_ready), .s_axis_tdata(s_data),
        .m_axis_tvalid(m_valid), .m_axis_tready(m_ready), .m_axis_tdata(m_data)
    );

    reg [2:0] owed, silence;
    reg stalled, was_reset;
    reg [15:0] stalled_data;
    always @(posedge clock) begin
        started <= 1'b1;
        was_reset <= reset;
        owed <= reset ? 3'd0 : owed + (s_valid && s_ready) - (m_valid && m_ready);
        silence <= reset || m_valid || owed == 0 ? 3'd0 : silence + 3'd1;
        stalled <= m_valid && !m_ready && !reset;
        stalled_data <= m_data;
    end

    // Where the owed results are, which induction needs to know. yosys connects these when it flattens.
    (* hierconn *) wire \dut.asleep_q , \dut.u_skid.spare_empty_q , \dut.u_fields.u_core.pipeline_out_valid ;
    wire in_spare = !\dut.u_skid.spare_empty_q ;
    wire in_core = \dut.u_fields.u_core.pipeline_out_valid && !was_reset;

    always @* if (started) begin
        assert (\dut.asleep_q == was_reset && (m_valid || !in_spare));
        assert (owed == {2'd0, m_valid} + in_spare + in_core);
        if (was_reset) assert (!m_valid && !s_ready);
        if (stalled) assert (m_valid && m_data == stalled_data);
        // One result per request: none without one, none long overdue, and an idle core takes requests.
        if (m_valid) assert (owed != 0);
        assert (owed <= 3 && silence <= 1);
        if (owed == 0 && !was_reset) assert (s_ready);
    end

    assign goal = !reset && stalled && m_ready && owed == 3;
endmodule

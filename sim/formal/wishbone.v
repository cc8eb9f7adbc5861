// The rules of a Wishbone B4 classic slave, for any master that holds an access until it is acknowledged or aborted.
// DUT is any core on that bus; the first clock is a reset.
module proof (
    input wire clock, reset_input, cyc, stb, we, input wire [8:0] adr, input wire [3:0] sel, input wire [31:0] dat,
    output wire goal
);
    reg started = 1'b0;
    wire reset = reset_input || !started;
    wire ack;
    wire [31:0] read_data;
    dut dut (
        .wb_clk_i(clock), .wb_rst_i(reset), .wb_cyc_i(cyc), .wb_stb_i(stb), .wb_we_i(we), .wb_adr_i(adr),
        .wb_sel_i(sel), .wb_dat_i(dat), .wb_dat_o(read_data), .wb_ack_o(ack), .irq()
    );

    wire asked = cyc && stb;
    wire at_irq_enable = adr[8:2] == 7'd3;
    reg waiting, was_aborted;
    reg [45:0] access;
    // What IRQ_ENABLE must hold: it stands for every register, since all share one write strobe.
    reg [1:0] irq_enable;
    always @(posedge clock) begin
        started <= 1'b1;
        waiting <= asked && !ack && !reset;
        access <= {we, adr, sel, dat};
        was_aborted <= !reset && (was_aborted || waiting && !cyc);
        if (asked && ack && we && sel[0] && at_irq_enable) irq_enable <= dat[1:0];
        if (reset) irq_enable <= 2'd0;
    end

    // yosys connects this when it flattens.
    (* hierconn *) wire [1:0] \dut.u_registers.irq_enable_q ;

    always @* if (started) begin
        if (waiting && asked) assume (access == {we, adr, sel, dat});
        // One acknowledgement per access, after one wait state; none outside an access, or just after a reset.
        assert (ack == (asked && waiting));
        // A write counts if it is acknowledged, and only then.
        assert (\dut.u_registers.irq_enable_q == irq_enable);
        if (ack && !we && at_irq_enable) assert (read_data == {30'd0, irq_enable});
    end

    assign goal = !reset && was_aborted && ack && !we && at_irq_enable && read_data == 32'd2;
endmodule

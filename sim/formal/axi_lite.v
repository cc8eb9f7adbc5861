// The rules of an AXI4-Lite slave, for any master that holds each transfer until it is taken.
// DUT is any core on that bus; the first clock is a reset.
module proof (
    input wire clock, reset_input, awvalid, wvalid, bready, arvalid, rready,
    input wire [8:0] awaddr, araddr, input wire [3:0] wstrb, input wire [31:0] wdata,
    output wire goal
);
    reg started = 1'b0;
    wire reset = reset_input || !started;
    wire awready, wready, bvalid, arready, rvalid;
    wire [1:0] bresp, rresp;
    wire [31:0] rdata;
    dut dut (
        .aclk(clock), .aresetn(!reset), .irq(),
        .s_axi_awvalid(awvalid), .s_axi_awready(awready), .s_axi_awaddr(awaddr),
        .s_axi_wvalid(wvalid), .s_axi_wready(wready), .s_axi_wdata(wdata), .s_axi_wstrb(wstrb),
        .s_axi_bvalid(bvalid), .s_axi_bready(bready), .s_axi_bresp(bresp),
        .s_axi_arvalid(arvalid), .s_axi_arready(arready), .s_axi_araddr(araddr),
        .s_axi_rvalid(rvalid), .s_axi_rready(rready), .s_axi_rdata(rdata), .s_axi_rresp(rresp)
    );

    wire address_taken = awvalid && awready, data_taken = wvalid && wready, read_taken = arvalid && arready;
    // Transfers that were taken and are not answered yet.
    reg [1:0] addresses, words, reads;
    reg aw_stalled, w_stalled, r_stalled, write_is_due, reads_irq_enable;
    reg [8:0] last_awaddr;
    reg [35:0] last_w;
    reg [31:0] last_rdata;
    // What IRQ_ENABLE must hold: it stands for every register, since all share one write strobe.
    reg [1:0] irq_enable, read_value;
    always @(posedge clock) begin
        started <= 1'b1;
        addresses <= addresses + address_taken - (bvalid && bready);
        words <= words + data_taken - (bvalid && bready);
        reads <= reads + read_taken - (rvalid && rready);
        {aw_stalled, w_stalled, r_stalled} <= {awvalid && !awready, wvalid && !wready, rvalid && !rready};
        {last_awaddr, last_w, last_rdata} <= {awaddr, wstrb, wdata, rdata};
        write_is_due <= awvalid && wvalid && !awready && !bvalid;
        if (data_taken && wstrb[0] && awaddr[8:2] == 7'd3) irq_enable <= wdata[1:0];
        if (read_taken) {reads_irq_enable, read_value} <= {araddr[8:2] == 7'd3, irq_enable};
        if (reset) {addresses, words, reads, aw_stalled, w_stalled, r_stalled, write_is_due, irq_enable} <= 12'd0;
    end

    // yosys connects this when it flattens.
    (* hierconn *) wire [1:0] \dut.u_registers.irq_enable_q ;

    always @* if (started) begin
        if (aw_stalled) assume (awvalid && awaddr == last_awaddr);
        if (w_stalled) assume (wvalid && {wstrb, wdata} == last_w);
        // One OKAY per request, at once, held until it is taken; none without a request, or after a reset.
        assert (addresses == {1'b0, bvalid} && words == {1'b0, bvalid} && reads == {1'b0, rvalid});
        assert (bresp == 2'd0 && rresp == 2'd0);
        if (r_stalled) assert (rvalid && rdata == last_rdata);
        // No request waits, but for an answer that the master has not taken.
        assert (awready == write_is_due && wready == write_is_due && arready == !rvalid);
        assert (\dut.u_registers.irq_enable_q == irq_enable);
        if (rvalid && reads_irq_enable) assert (rdata == {30'd0, read_value});
    end

    assign goal = !reset && r_stalled && rready && reads_irq_enable && rdata == 32'd2 && bvalid;
endmodule

// A PicoRV32, its RAM, a console and a core on one Wishbone bus. With GRID, a DMA feeds the core's sample port.
// For simulation.
module soc;
    reg clock = 1'b0;
    reg reset = 1'b1;
    always #5 clock = !clock;
    initial #40 reset = 1'b0;

    wire [31:0] address, write_data, core_data;
    wire [3:0] select;
    wire cycle, strobe, write, trap, core_ack;
    reg [31:0] memory_data;
    reg memory_ack = 1'b0;
    localparam GRID_WORDS = 14 * 12 * 6;
    integer sent = 0, to_send = 0;
    wire to_core = address[31:28] == 4'h1;

    picorv32_wb #(.STACKADDR(8192)) cpu (
        .wb_clk_i(clock), .wb_rst_i(reset), .trap(trap),
        .wbm_cyc_o(cycle), .wbm_stb_o(strobe), .wbm_we_o(write), .wbm_adr_o(address), .wbm_sel_o(select),
        .wbm_dat_o(write_data), .wbm_dat_i(to_core ? core_data : memory_data),
        .wbm_ack_i(core_ack || memory_ack)
    );

`ifdef GRID
    reg [31:0] grid [0:GRID_WORDS-1];
    initial $readmemh(`GRID, grid);
    wire sample_ready;
    always @(posedge clock) if (sent < to_send && sample_ready) sent <= sent + 1;

    harq_lte_subframe_rx core (
        .s_axis_tvalid(sent < to_send), .s_axis_tready(sample_ready), .s_axis_tdata(grid[sent]),
        .s_axis_tlast(sent + 1 == to_send),
`else
    harq_rm32_detector core (
`endif
        .wb_clk_i(clock), .wb_rst_i(reset), .irq(),
        .wb_cyc_i(cycle), .wb_stb_i(strobe && to_core), .wb_we_i(write), .wb_adr_i(address[8:0]),
        .wb_sel_i(select), .wb_dat_i(write_data), .wb_dat_o(core_data), .wb_ack_o(core_ack)
    );

    reg [7:0] memory [0:8191];
    initial $readmemh("firmware.hex", memory);

    integer lane;
    always @(posedge clock) begin
        memory_ack <= 1'b0;
        if (cycle && strobe && !to_core && !memory_ack) begin
            memory_ack <= 1'b1;
            if (address == 32'h2000_0000) $write("%c", write_data[7:0]);
            else if (address == 32'h2000_0008) memory_data <= $time / 10;
            else if (address == 32'h2000_000c) to_send <= write_data;
            else if (address == 32'h2000_0004) begin
                if (write_data !== 0) $fatal(1, "FAIL: the program ended with %0d", write_data);
                $display("PASS");
                $finish;
            end else for (lane = 0; lane < 4; lane = lane + 1) begin
                memory_data[8 * lane +: 8] <= memory[address[12:0] + lane];
                if (write && select[lane]) memory[address[12:0] + lane] <= write_data[8 * lane +: 8];
            end
        end
        if (trap || $time > 10_000_000) $fatal(1, "FAIL: the CPU has trapped or is stuck");
    end
endmodule

// A PicoRV32, its RAM, a console and the detector on one Wishbone bus. For simulation.
module soc;
    reg clock = 1'b0;
    reg reset = 1'b1;
    always #5 clock = !clock;
    initial #40 reset = 1'b0;

    wire [31:0] address, write_data, detector_data;
    wire [3:0] select;
    wire cycle, strobe, write, trap, detector_ack;
    reg [31:0] memory_data;
    reg memory_ack = 1'b0;
    wire to_detector = address[31:28] == 4'h1;

    picorv32_wb #(.STACKADDR(8192)) cpu (
        .wb_clk_i(clock), .wb_rst_i(reset), .trap(trap),
        .wbm_cyc_o(cycle), .wbm_stb_o(strobe), .wbm_we_o(write), .wbm_adr_o(address), .wbm_sel_o(select),
        .wbm_dat_o(write_data), .wbm_dat_i(to_detector ? detector_data : memory_data),
        .wbm_ack_i(detector_ack || memory_ack)
    );

    harq_rm32_detector detector (
        .wb_clk_i(clock), .wb_rst_i(reset), .irq(),
        .wb_cyc_i(cycle), .wb_stb_i(strobe && to_detector), .wb_we_i(write), .wb_adr_i(address[8:0]),
        .wb_sel_i(select), .wb_dat_i(write_data), .wb_dat_o(detector_data), .wb_ack_o(detector_ack)
    );

    reg [7:0] memory [0:8191];
    initial $readmemh("firmware.hex", memory);

    integer lane;
    always @(posedge clock) begin
        memory_ack <= 1'b0;
        if (cycle && strobe && !to_detector && !memory_ack) begin
            memory_ack <= 1'b1;
            if (address == 32'h2000_0000) $write("%c", write_data[7:0]);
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

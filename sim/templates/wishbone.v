    reg [8:0] address = 9'd0;
    reg [31:0] write_data = 32'd0;
    reg active = 1'b0;
    reg writing = 1'b0;
    wire [31:0] read_data;
    wire done, irq;

    @MODULE@ core (
        .wb_clk_i(clock), .wb_rst_i(reset), .irq(irq),@SAMPLES@
        .wb_cyc_i(active), .wb_stb_i(active), .wb_we_i(writing), .wb_adr_i(address), .wb_sel_i(4'hf),
        .wb_dat_i(write_data), .wb_dat_o(read_data), .wb_ack_o(done)
    );

    // Both tasks start and end on a falling edge.
    task read(input [8:0] at, output [31:0] data);
        begin
            {address, active} = {at, 1'b1};
            while (!done) @(negedge clock);
            data = read_data;
            @(negedge clock) {active, writing} = 2'b00;
        end
    endtask

    task write(input [8:0] at, input [31:0] data);
        reg [31:0] ignored;
        begin
            {write_data, writing} = {data, 1'b1};
            read(at, ignored);
        end
    endtask

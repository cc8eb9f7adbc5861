    reg [8:0] address = 9'd0;
    reg [31:0] write_data = 32'd0;
    reg writing = 1'b0;
    reg reading = 1'b0;
    wire [31:0] read_data;
    wire write_ready, written, read_ready, has_data, irq;

    @MODULE@ core (
        .aclk(clock), .aresetn(!reset), .irq(irq),@SAMPLES@
        .s_axi_awvalid(writing), .s_axi_awready(), .s_axi_awaddr(address),
        .s_axi_wvalid(writing), .s_axi_wready(write_ready), .s_axi_wdata(write_data), .s_axi_wstrb(4'hf),
        .s_axi_bvalid(written), .s_axi_bready(1'b1), .s_axi_bresp(),
        .s_axi_arvalid(reading), .s_axi_arready(read_ready), .s_axi_araddr(address),
        .s_axi_rvalid(has_data), .s_axi_rready(1'b1), .s_axi_rdata(read_data), .s_axi_rresp()
    );

    // Both tasks start and end on a falling edge.
    task write(input [8:0] at, input [31:0] data);
        begin
            {address, write_data, writing} = {at, data, 1'b1};
            while (!write_ready) @(negedge clock);
            @(negedge clock) writing = 1'b0;
            while (!written) @(negedge clock);
        end
    endtask

    task read(input [8:0] at, output [31:0] data);
        begin
            {address, reading} = {at, 1'b1};
            while (!read_ready) @(negedge clock);
            @(negedge clock) reading = 1'b0;
            while (!has_data) @(negedge clock);
            data = read_data;
        end
    endtask

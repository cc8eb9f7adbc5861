    reg [REQUEST_BITS:0] request;
    wire [RESULT_BITS:0] result;
    reg request_valid = 1'b0;
    reg result_ready = 1'b0;
    wire request_ready, result_valid;
@ONE_BEAT@
    @MODULE@ core (
        .aclk(clock),
        .aresetn(!reset),
        .s_axis_tvalid(request_valid),
        .s_axis_tready(request_ready),
        .s_axis_tdata(request[REQUEST_BITS-1:0]),
@REQUEST_LAST@        .m_axis_tvalid(result_valid),
@RESULT_LAST@        .m_axis_tdata(result[RESULT_BITS-1:0]),
        .m_axis_tready(result_ready)
    );

    // Both ends stall at random.
    always @(posedge clock) if (!reset) begin
        if (request_valid && request_ready) sent = sent + 1;
        if (!request_valid || request_ready) begin
            request_valid <= sent < REQUESTS && ($random & 3) != 0;
            request <= requests[sent % REQUESTS];
        end
        result_ready <= ($random & 3) != 0;
        if (result_valid !== 1'b0 && result_ready) check(result);
    end

@MAP@
    reg [31:0] status, word;
    reg [REQUEST_BITS+31:0] request;
    reg [RESULT_BITS+31:0] result;
    integer i;

    initial begin
        repeat (2) @(negedge clock);
        read(IDENTITY, word);
        if (word !== 32'h@IDENTITY@) begin
            $display("FAIL: the identity is %h", word);
            fail;
        end
        write(IRQ_ENABLE, STATUS_VALID);
        while (!failed) begin
            read(STATUS, status);
            if (status & STATUS_VALID) begin
                for (i = 0; i < RESULT_BITS; i = i + 32) begin
                    read(RESULT + i / 8, word);
                    result[i +: 32] = word;
                end
                if (irq !== 1'b1) begin
                    $display("FAIL: a result raised no interrupt");
                    fail;
                end
                write(CONTROL, CONTROL_POP);
                check({(status & STATUS_END) != 0, result[RESULT_BITS-1:0]});
            end else if ((status & STATUS_READY) && sent < REQUESTS) begin
                request = requests[sent];
                for (i = 0; i < REQUEST_BITS; i = i + 32) write(REQUEST + i / 8, request[i +: 32]);
                write(CONTROL, request[REQUEST_BITS] ? CONTROL_PUSH | CONTROL_LAST : CONTROL_PUSH);
                sent = sent + 1;
            end
        end
    end

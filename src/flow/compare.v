// A rule for yosys's `techmap`: a comparison as a balanced tree of gates, which leaves the fewest levels of LUTs.
(* techmap_celltype = "$lt $le $gt $ge" *)
module compare (A, B, Y);
    parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1, _TECHMAP_CELLTYPE_ = "";
    input [A_WIDTH-1:0] A;
    input [B_WIDTH-1:0] B;
    output [Y_WIDTH-1:0] Y;
    localparam W = A_WIDTH > B_WIDTH ? A_WIDTH : B_WIDTH, S = A_SIGNED && B_SIGNED;
    localparam LESS = _TECHMAP_CELLTYPE_ == "$lt" || _TECHMAP_CELLTYPE_ == "$le";
    localparam EQUAL = _TECHMAP_CELLTYPE_ == "$le" || _TECHMAP_CELLTYPE_ == "$ge";
    // With its sign inverted, a signed number compares as an unsigned one.
    wire [W-1:0] a = {{W{S && A[A_WIDTH-1]}}, A} ^ (S << (W - 1));
    wire [W-1:0] b = {{W{S && B[B_WIDTH-1]}}, B} ^ (S << (W - 1));
    wire [W-1:0] x = LESS ? b : a, y = LESS ? a : b;
    wire [1023:0] _TECHMAP_DO_ = "proc; opt_expr; opt_clean";
    // For each run of bits: x is above y there, and x is not below.
    reg [W-1:0] over, level;
    integer span, i;
    always @* begin
        over = x & ~y;
        level = x | ~y;
        for (span = 1; span < W; span = 2 * span)
            for (i = 0; i + span < W; i = i + 2 * span) begin
                over[i] = over[i + span] | level[i + span] & over[i];
                level[i] = over[i + span] | level[i + span] & level[i];
            end
    end
    assign Y = EQUAL ? level[0] : over[0];
endmodule

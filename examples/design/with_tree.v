// The pipeline of netlist.v after clock tree synthesis, which has added the buffer "root".
module pipeline (clk, in, out);
  input clk, in;
  output out;
  wire leaf, f, d, e, n0, n1, n2, n3, n4, n5;

  CLKBUF root (.A(clk), .Y(leaf));

  XOR mix (.A(in), .B(e), .Y(n0));
  DFF fetch (.CK(leaf), .D(n0), .Q(f));

  INV u1 (.A(f), .Y(n1));
  XOR u2 (.A(n1), .B(f), .Y(n2));
  XOR u3 (.A(n2), .B(n1), .Y(n3));
  XOR u4 (.A(n3), .B(n2), .Y(n4));
  DFF decode (.CK(leaf), .D(n4), .Q(d));

  INV u5 (.A(d), .Y(n5));
  DFF execute (.CK(leaf), .D(n5), .Q(e));

  INV u6 (.A(e), .Y(out));
endmodule

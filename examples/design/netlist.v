// A pipeline of three registers. The logic from fetch to decode is the deepest.
module pipeline (clk, in, out);
  input clk, in;
  output out;
  wire f, d, e, n0, n1, n2, n3, n4, n5;

  XOR mix (.A(in), .B(e), .Y(n0));
  DFF fetch (.CK(clk), .D(n0), .Q(f));

  INV u1 (.A(f), .Y(n1));
  XOR u2 (.A(n1), .B(f), .Y(n2));
  XOR u3 (.A(n2), .B(n1), .Y(n3));
  XOR u4 (.A(n3), .B(n2), .Y(n4));
  DFF decode (.CK(clk), .D(n4), .Q(d));

  INV u5 (.A(d), .Y(n5));
  DFF execute (.CK(clk), .D(n5), .Q(e));

  INV u6 (.A(e), .Y(out));
endmodule

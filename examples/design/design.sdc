create_clock -name core -period 2 [get_ports clk]
set_clock_uncertainty -setup 0.05 [get_clocks core]
set_input_delay 0.3 -clock core [get_ports in]
set_output_delay 0.6 -clock core [get_ports out]

# Loads the design after clock tree synthesis. A real design would read its parasitics here too.
read_liberty cells.lib
read_verilog with_tree.v
link_design pipeline
read_sdc design.sdc
set_propagated_clock [all_clocks]

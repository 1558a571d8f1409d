"""Reading a circuit from a timing table, or from a `.bench` or BLIF netlist that is then timed."""

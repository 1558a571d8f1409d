# The queries of inspection.py, which looks for whatever would make a sign-off misleading.

# Report each instance whose cell is in no library and has no contents: the instance, and the cell.
proc fishburn::black_boxes {} {
    foreach cell [get_cells -hierarchical *] {
        if {[$cell liberty_cell] ne "NULL" || [llength [items [$cell child_iterator]]]} continue
        # Two kinds are harmless: well taps and fillers, which have no signal pins, and modules
        # that hold only wires.
        foreach pin [items [$cell pin_iterator]] {
            if {[$pin net] eq "NULL" || [is_supply [$pin port_name]]} continue
            if {![$cell is_leaf] && [is_fed_through $cell]} break
            say [get_full_name $cell] [get_name [$cell cell]]
            break
        }
    }
}

# Report each register with a net on an internal pin, such as the IQ of its library's ff group.
# Early versions count those pins when they connect an instance's pins by position.
proc fishburn::miswired_registers {} {
    foreach cell [all_registers] {
        foreach pin [items [$cell pin_iterator]] {
            if {[$pin net] eq "NULL" || [get_property $pin direction] ne "internal"} continue
            if {![is_supply [$pin port_name]]} { say [get_full_name $cell] }
        }
    }
}

# Return whether a net inside a module joins two of the module's ports.
proc fishburn::is_fed_through {cell} {
    foreach net [items [$cell net_iterator]] {
        if {[llength [items [$net term_iterator]]] > 1} { return 1 }
    }
    return 0
}

# Report a row for each cell that the design uses and each library that defines it: the cell, the
# library's file, its corner and its sides. Report nothing if only one library was read.
proc fishburn::cell_libraries {} {
    variable libraries
    variable scene_libraries
    if {[llength $libraries] < 2} return
    set used [dict create]
    foreach cell [get_cells -hierarchical *] { dict set used [$cell liberty_cell] 1 }
    foreach cell [dict keys [dict remove $used NULL]] {
        foreach read [expr {[llength $scene_libraries] ? $scene_libraries : $libraries}] {
            lassign $read library path corner sides
            if {[$library find_liberty_cell [get_name $cell]] ne "NULL"} { say [get_name $cell] $path $corner $sides }
        }
    }
}

# Report each library's file, and the folder in which OpenSTA was when it read the file.
proc fishburn::library_files {} { foreach read $::fishburn::libraries { say [lindex $read 1] [lindex $read 4] } }

# Report each library cell that is used as a register: its name, and then the roles of the timing
# arcs from its clock pins, such as setup, hold and width. One instance of each cell is examined.
proc fishburn::register_arcs {} {
    variable movable
    set examples [dict create]
    foreach pin [dict keys $movable] { dict set examples [[$pin instance] liberty_cell] [$pin instance] }
    dict for {cell example} $examples {
        set roles {}
        foreach pin [items [$example pin_iterator]] {
            if {[dict exists $movable $pin]} { lappend roles {*}[lmap arc [get_timing_edges -from $pin] {$arc role}] }
        }
        say [get_name $cell] {*}$roles
    }
}

# Report the inputs that start no timed path, and the outputs and registers at which none ends.
# A row has the kind (input, output or register) and the name.
proc fishburn::untimed {} {
    set ends [dict create]
    foreach side {max min} {
        foreach end [ends $side] {
            dict set ends [set pin [[$end vertex] pin]] 1
            dict set ends [$pin instance] 1
        }
    }
    foreach cell [all_registers] {
        if {![dict exists $ends $cell]} { say register [get_full_name $cell] }
    }
    foreach pin [port_pins [all_outputs] in_edge_iterator] {
        if {![dict exists $ends $pin] && ![carries_clock $pin]} { say output [get_full_name $pin] }
    }
    # An input without an input delay may still be timed, by set_max_delay for instance.
    set waiting [lmap pin [port_pins [all_inputs] out_edge_iterator] {
        if {[sta::is_clock_src $pin] || [dict exists $::fishburn::delayed_inputs [get_full_name $pin]]} continue
        set pin
    }]
    # A search finds only the worst path to each endpoint, so repeat it for the remaining inputs.
    while {[llength $waiting]} {
        set timed [concat {*}[lmap side {max min} {
            lmap end [ends $side -from $waiting] {lindex [[$end path] pins] end}
        }]]
        set count [llength $waiting]
        set waiting [lmap pin $waiting {if {$pin in $timed} continue; set pin}]
        if {[llength $waiting] == $count} break
    }
    foreach pin $waiting { say input [get_full_name $pin] }
}

# Return the pins of the ports that are joined to a signal pin and are not constant. `iterator` is
# out_edge_iterator for input ports, and in_edge_iterator for output ports.
proc fishburn::port_pins {ports iterator} {
    set far_end [expr {$iterator eq "out_edge_iterator" ? "to" : "from"}]
    lmap port $ports {
        set pin [pin_named [get_full_name $port]]
        set arcs [concat {*}[lmap vertex [$pin vertices] {items [$vertex $iterator]}]]
        set supplies [lmap arc $arcs {is_supply [[[$arc $far_end] pin] port_name]}]
        if {0 ni $supplies || [sta::pin_sim_logic_value $pin] in {0 1}} continue
        set pin
    }
}

# Report the two pins of each edge at which OpenSTA has cut a combinational loop.
proc fishburn::cut_loops {} {
    foreach edge [sta::disabled_edges_sorted] {
        if {[$edge is_disabled_loop]} { say [get_full_name [[$edge from] pin]] [get_full_name [[$edge to] pin]] }
    }
}

# Return whether the name of a cell's pin looks like that of a power or ground pin, such as VDD or VGND.
proc fishburn::is_supply {name} { regexp -nocase {^v(pwr|gnd|dd|ss|cc|pb|nb)} $name }

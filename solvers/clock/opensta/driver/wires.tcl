# The wires of the clock nets, and their loads. OpenSTA forgets a wire's capacitance and delay at a
# pin that is disconnected, so they are read from the original design and given to the edited one.

# Return the edge of the timing graph by which a pin's net reaches the pin, or nothing if none does.
proc fishburn::wire_into {pin} {
    foreach edge [items [[lindex [$pin vertices] 0] in_edge_iterator]] {
        if {[$edge role] eq "wire"} { return $edge }
    }
}

# Return the wire edges that leave a driver's vertex.
proc fishburn::wires_from {driver} {
    lmap edge [items [$driver out_edge_iterator]] {if {[$edge role] ne "wire"} continue; set edge}
}

# Return a dict from the vertex of each driver of some pins to the net of one of those pins.
proc fishburn::drivers_of {pins} {
    set drivers [dict create]
    foreach pin $pins {
        if {[set edge [wire_into $pin]] ne ""} { dict set drivers [$edge from] [$pin net] }
    }
    return $drivers
}

# Return an arc, a corner and a side for each delay that an edge has, in one flat list.
proc fishburn::cases {edge} {
    set cases {}
    foreach arc [arcs $edge] {
        foreach corner [corners] { lappend cases $arc $corner min $arc $corner max }
    }
    return $cases
}

# Report each driver of clock pins whose net has parasitics or annotated delays. A row has the
# driver, and the list of its wire's capacitances, which is empty if they were not given.
proc fishburn::wires {} {
    ends max ;# makes OpenSTA compute the delays
    dict for {driver net} [drivers_of [dict keys $::fishburn::movable]] {
        set loads {}
        foreach corner [corners] {
            foreach side {min max} { lappend loads [net_capacitance $net wire_capacitance $corner $side] }
        }
        if {!$::fishburn::has_wire_loads || [tcl::mathfunc::max {*}$loads] <= 0} { set loads {} }
        set annotated [llength $loads]
        foreach edge [concat [wires_from $driver] [items [$driver in_edge_iterator]]] {
            foreach {arc corner side} [cases $edge] { incr annotated [$edge delay_annotated $arc $corner $side] }
        }
        if {$annotated} { say [get_full_name [$driver pin]] $loads }
    }
}

# Before an edit, fix the capacitance of the wire that a driver drives.
proc fishburn::keep_load {driver loads} {
    set load [[[lindex [wires_from [vertex_named $driver]] 0] to] pin]
    if {[llength $loads]} { set_wire_load [$load net] $loads }
}

# Report, for each driver and list of capacitances in `args`, a list with each load's pin and wire
# delays in turn. This changes the design.
#
# A fixed capacitance gives the driver a slightly different delay than the real wire does. That
# difference is added to the wire's delays, so that only a change of the load moves the clock.
proc fishburn::wire_delays {args} {
    ends max
    foreach {driver loads} $args {
        set real($driver) [driver_delays $driver]
        foreach edge [wires_from [vertex_named $driver]] { set wire($edge) [delays_of $edge] }
    }
    foreach {driver loads} $args { keep_load $driver $loads }
    ends max
    foreach {driver loads} $args {
        set fixed [driver_delays $driver]
        set rows {}
        foreach edge [wires_from [vertex_named $driver]] {
            lappend rows [get_full_name [[$edge to] pin]] [lmap {case time} $wire($edge) {
                if {[dict exists $fixed $case]} {
                    set time [expr {$time + [dict get $real($driver) $case] - [dict get $fixed $case]}]
                }
                set time
            }]
        }
        say $rows
    }
}

proc fishburn::vertex_named {name} { lindex [[pin_named $name] vertices] end }

# Return an edge's delays in the order of `cases`, each after its transition, corner and side.
proc fishburn::delays_of {edge} {
    set delays {}
    foreach {arc corner side} [cases $edge] {
        lappend delays [list [transition_of $arc] $corner $side] [$edge arc_delay $arc $corner $side]
    }
    return $delays
}

# Return the delays with which a driver's cell passes on a clock, as `delays_of` does.
proc fishburn::driver_delays {driver} {
    concat {*}[lmap edge [items [[vertex_named $driver] in_edge_iterator]] {
        if {![carries_clock [[$edge from] pin]]} continue
        delays_of $edge
    }]
}

# After an edit, give each pin the wire delays that it had before, from whatever now drives it.
proc fishburn::keep_delays {delays} {
    foreach {name times} $delays {
        set edge [wire_into [pin_named $name]]
        foreach {arc corner side} [cases $edge] time $times { sta::set_arc_delay $edge $arc $corner $side $time }
    }
}

# Report each violation of one kind of limit: the pin, the limit and the pin's figure. Report
# "unchecked" if this OpenSTA cannot check that kind.
proc fishburn::limit_violations {kind} {
    if {[catch {limit_violators $kind} report]} { return [say unchecked] }
    foreach {- pin limit figure} [regexp -all -inline -line {^(\S+) +(\S+) +(\S+) .*\(VIOLATED\)} $report] {
        say $pin $limit $figure
    }
}

# Report each pin or port that drives one of the named pins: its full name, its cell, which is empty
# for a port, and its name within the cell. Then come the greatest slew on its net, the greatest
# load and the fanout.
proc fishburn::driver_loads {args} {
    dict for {driver net} [drivers_of [lmap name $args {pin_named $name}]] {
        set pin [$driver pin]
        set cell [expr {[$pin is_top_level_port] ? "" : [get_name [[$pin instance] cell]]}]
        set slews [lmap edge [wires_from $driver] {expr {max([[$edge to] slew rise max], [[$edge to] slew fall max])}}]
        set loads [lmap corner [corners] {net_capacitance $net capacitance $corner max}]
        say [get_full_name $pin] $cell [$pin port_name] [ui [tcl::mathfunc::max {*}$slews]] \
            [tcl::mathfunc::max {*}$loads] [llength $slews]
    }
}

# Report each limit that the constraints set: its kind, its figure, and the command and the name
# that select what it is set on. A capacitance is in farads.
proc fishburn::limits_in_constraints {} {
    foreach {kind limit getter name} $::fishburn::stated_limits {
        if {$kind eq "capacitance"} { set limit [sta::capacitance_ui_sta $limit] }
        say [string map {transition slew} $kind] $limit $getter $name
    }
}

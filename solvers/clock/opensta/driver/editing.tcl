# The queries that are needed to add chains of buffers to a clock tree, and to measure them.

# Report one row: the top module, and then the Verilog files that were read.
proc fishburn::sources {} { say [get_name [[sta::top_instance] cell]] {*}$::fishburn::verilog_files }

# Report each signal pin of a library cell: its name, its direction and its logic function.
proc fishburn::cell_pins {name} {
    foreach library [get_libs *] {
        if {[set cell [$library find_liberty_cell $name]] eq "NULL"} continue
        foreach port [$cell find_liberty_ports_matching * 0 0] {
            set direction [get_property $port direction]
            if {$direction in {input output bidirect tristate} && ![is_supply [get_name $port]]} {
                say [get_name $port] $direction [$port function]
            }
        }
        return
    }
}

# Report 1 if the name of any instance matches the pattern, and otherwise 0.
proc fishburn::has_names_like {pattern} {
    say [expr {[llength [get_cells -quiet -hierarchical $pattern]] > 0}]
}

# Report a row for each clock pin that can be shifted, with these fields:
#   - the pin's full name, and its name within its cell
#   - the full name of the pin's net, which is empty if nothing drives the pin
#   - the pin that drives that net
#   - the prefix of the names in the pin's module, such as core/alu/
#   - one field for each instance from the top module down to the register
proc fishburn::clock_nets {} {
    variable movable
    dict for {pin name} $movable {
        set cell [$pin instance]
        set path {}
        for {set above $cell} {$above ne [sta::top_instance]} {set above [$above parent]} {
            set path [linsert $path 0 [get_name $above]]
        }
        set scope [expr {[llength $path] > 1 ? "[get_full_name [$cell parent]]/" : ""}]
        set net ""
        set driver ""
        if {[set wire [wire_into $pin]] ne ""} {
            set net $scope[get_name [$pin net]]
            set driver [get_full_name [[$wire from] pin]]
        }
        say $name [$pin port_name] $net $driver $scope {*}$path
    }
}

# Tell a new OpenSTA which clock pins can be shifted, without running fishburn::registers again.
proc fishburn::set_movable {args} {
    variable movable
    foreach name $args { dict set movable [pin_named $name] $name }
}

# Report each pin with the name that its net has within its module. That name is empty if the pin
# does not exist or is not connected.
proc fishburn::nets_at {args} {
    foreach name $args {
        set pin [sta::find_pin $name]
        say $name [expr {$pin eq "NULL" || [$pin net] eq "NULL" ? "" : [get_name [$pin net]]}]
    }
}

# Report for each pin the latest time at which a rising edge arrives, or -1e30 if none does.
proc fishburn::arrivals {args} {
    ends max ;# makes OpenSTA compute the arrival times
    foreach name $args {
        set paths [[lindex [[pin_named $name] vertices] 0] path_iterator rise max]
        set times {}
        while {[$paths has_next]} { lappend times [ui [[$paths next] arrival]] }
        $paths finish
        say [tcl::mathfunc::max -1e30 {*}$times]
    }
}

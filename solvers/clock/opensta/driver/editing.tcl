# What is needed to add chains of buffers to a clock tree, and to measure them.

# The top module, and the Verilog files that were read.
proc fishburn::sources {} { say [get_name [[sta::top_instance] cell]] {*}$::fishburn::verilog_files }

# Each signal pin of a library cell, with its direction and its function.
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

proc fishburn::has_names_like {pattern} {
    say [expr {[llength [get_cells -quiet -hierarchical $pattern]] > 0}]
}

# Whether the editing commands can split a name into an instance and something inside it. Early
# versions manage that only for plain names.
proc fishburn::splits_at {name instance} {
    expr {[regexp [sta::path_regexp] $name -> path] && [sta::find_instance $path] eq $instance}
}

# For each clock pin that can move: its name, its port, whether connect_pin takes that name, the name
# by which connect_pin finds its net, the path of the module that it is in, and the instances on the
# way down to it. The net's name is empty if the editing commands cannot reach the net or the module.
proc fishburn::clock_nets {} {
    variable movable
    dict for {pin name} $movable {
        set cell [$pin instance]
        set path {}
        for {set above $cell} {$above ne [sta::top_instance]} {set above [$above parent]} {
            set path [linsert $path 0 [get_name $above]]
        }
        set scope [expr {[llength $path] > 1 ? "[get_full_name [$cell parent]]/" : ""}]
        set found ""
        if {[set net [$pin net]] ne "NULL" && ($scope eq ""
                || [splits_at ${scope}new [$cell parent]] && [regexp [sta::path_regexp] ${scope}new/pin])} {
            set own [get_name $net]
            foreach escapes {{} {/ \\/} {/ \\/ [ \\[ ] \\]}} {
                if {[sta::find_net [set found $scope[string map $escapes $own]]] eq $net} break
                set found ""
            }
        }
        say $name [$pin port_name] [splits_at $name $cell] $found $scope {*}$path
    }
}

# Tell a new OpenSTA which clock pins can move.
proc fishburn::set_movable {args} {
    variable movable
    foreach name $args { dict set movable [pin_named $name] $name }
}

# For each pin, the name of its net within its module, or nothing if there is no such pin or net.
proc fishburn::nets_at {args} {
    foreach name $args {
        set pin [sta::find_pin $name]
        say $name [expr {$pin eq "NULL" || [$pin net] eq "NULL" ? "" : [get_name [$pin net]]}]
    }
}

# For each pin, the latest time at which a rising edge arrives.
proc fishburn::arrivals {args} {
    ends max
    foreach name $args {
        set paths [[lindex [[pin_named $name] vertices] 0] path_iterator rise max]
        set times {}
        while {[$paths has_next]} { lappend times [ui [[$paths next] arrival]] }
        $paths finish
        say [tcl::mathfunc::max -1e30 {*}$times]
    }
}

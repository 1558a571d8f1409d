# Add the chains, and connect the clock pins to them. A chain lists, for each of its buffers, the
# buffer's name, the name of the net that it drives, and the pins that move to that net.
proc skew_edit {cell input output chains} {
    # All is checked first, so that a design which does not fit is left as it is.
    set pin_named [skew_find_pins [concat {*}[lmap chain $chains {skew_moved $chain}]]]
    set moved [lmap chain $chains {lmap name [skew_moved $chain] {dict get $pin_named $name}}]
    foreach chain $chains pins $moved { skew_check $chain $pins }
    foreach chain $chains pins $moved {
        set old [[lindex $pins 0] net]
        set module [[[lindex $pins 0] instance] parent]
        skew_unroute [lindex $pins 0]
        set source $old
        foreach {buffer tap names} $chain {
            # OpenROAD changes the name of a new net, so only the returned objects are used.
            lassign [skew_make $module $cell $buffer $tap] instance net
            skew_connect $source [$instance find_pin $input]
            skew_connect $net [$instance find_pin $output]
            skew_place [$instance find_pin $input] $pins
            foreach name $names {
                set pin [dict get $pin_named $name]
                skew_step disconnect_pin $old $pin
                skew_connect $net $pin
            }
            set source $net
        }
    }
}

# Return the names of the pins that a chain moves.
proc skew_moved {chain} { concat {*}[lmap {buffer tap names} $chain {set names}] }

# Return a dict that has the pin for each of these full names. OpenROAD's find_pin misses a name that
# needs two kinds of escape, such as the flattened core/decode[3], and get_pins would read a name as
# a pattern. So after a miss, the names of all the registers' clock pins are listed.
proc skew_find_pins {names} {
    set found [dict create]
    foreach name $names {
        if {[dict exists $found $name]} continue
        if {[set pin [sta::find_pin $name]] ne "NULL"} {
            dict set found $name $pin
            continue
        }
        foreach pin [all_registers -clock_pins] { dict set found [get_full_name $pin] $pin }
        if {![dict exists $found $name]} { error "the edit is not made, since there is no pin $name" }
    }
    return $found
}

proc skew_check {chain pins} {
    set module [[[lindex $pins 0] instance] parent]
    set scope [expr {$module eq [sta::top_instance] ? "" : "[get_full_name $module]/"}]
    foreach {buffer tap names} $chain {
        if {[sta::find_instance $scope$buffer] ne "NULL"} { error "the design already has $buffer, so the edit is not made again" }
        if {[sta::find_net $scope$tap] ne "NULL"} { error "the design already has $tap, so the edit is not made again" }
    }
    foreach pin $pins {
        set refusal "the edit is not made, since [get_full_name $pin]"
        if {[$pin net] eq "NULL" || [$pin net] ne [[lindex $pins 0] net]} { error "$refusal is not on its clock net" }
        if {![skew_in_openroad]} continue
        set terminal [sta::sta_to_db_pin $pin]
        if {[[$terminal getInst] isDoNotTouch] || [[$terminal getNet] isDoNotTouch]} {
            error "$refusal must not be touched; use unset_dont_touch on its instance and its net"
        }
        if {![catch {$terminal getModNet} inner] && $inner ne "NULL"} {
            error "$refusal is in a hierarchical design; load the design flat"
        }
    }
}

# Make a buffer and a net in a module, and return both. make_instance and make_net cannot parse every
# module's name, so below the top module the commands behind them are given the module itself.
proc skew_make {module cell buffer tap} {
    if {$module eq [sta::top_instance]} {
        return [list [skew_step make_instance $buffer $cell] [skew_step make_net $tap]]
    }
    set master [skew_step sta::get_lib_cell_warn lib_cell $cell]
    list [skew_step sta::make_instance_cmd $buffer $master $module] [skew_step sta::make_net_cmd $tap $module]
}

# Run an editing command. These commands report a failure only by their result.
proc skew_step {args} {
    if {[set result [uplevel #0 $args]] in {0 NULL}} { error "the edit is incomplete, since [lindex $args 0] failed" }
    return $result
}

proc skew_connect {net pin} {
    skew_step connect_pin $net $pin
    if {[$pin net] ne $net} { error "the edit is incomplete, since [get_full_name $pin] is not connected" }
}

# In OpenROAD, remove the routed wire of a pin's net, since global_route skips a net that has one.
proc skew_unroute {pin} {
    if {![skew_in_openroad]} return
    set wire [[[sta::sta_to_db_pin $pin] getNet] getWire]
    if {$wire ni {NULL {}}} { odb::dbWire_destroy $wire }
}

# In OpenROAD, put the buffer of a pin in the middle of the registers that its chain serves.
proc skew_place {pin served} {
    if {![skew_in_openroad]} return
    lassign {0 0} x y
    foreach each $served {
        lassign [[[sta::sta_to_db_pin $each] getInst] getLocation] right up
        incr x $right
        incr y $up
    }
    set buffer [[sta::sta_to_db_pin $pin] getInst]
    $buffer setLocation [expr {$x / [llength $served]}] [expr {$y / [llength $served]}]
    $buffer setPlacementStatus PLACED
}

proc skew_in_openroad {} { llength [info commands ::sta::sta_to_db_pin] }

# Add the chains, and connect the clock pins to them. A chain lists, for each of its buffers, the
# buffer's name, the name of the net that it drives, and the pins that move to that net.
proc skew_edit {cell input output chains} {
    # All is checked first, so that a design which does not fit is left as it is.
    foreach chain $chains { skew_check $chain }
    foreach chain $chains {
        set pins [skew_pins $chain]
        set old [[lindex $pins 0] net]
        set scope [skew_scope [lindex $pins 0]]
        set source $old
        foreach {buffer tap names} $chain {
            # OpenROAD changes the name of a new net, so only the returned objects are used.
            set instance [skew_step make_instance $scope$buffer $cell]
            set net [skew_step make_net $scope$tap]
            skew_connect $source [$instance find_pin $input]
            skew_connect $net [$instance find_pin $output]
            skew_place [$instance find_pin $input] $pins
            foreach name $names {
                set pin [sta::find_pin $name]
                skew_step disconnect_pin $old $pin
                skew_connect $net $pin
            }
            set source $net
        }
    }
}

proc skew_check {chain} {
    set pins [skew_pins $chain]
    set scope [skew_scope [lindex $pins 0]]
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

# Return the pins that a chain moves.
proc skew_pins {chain} {
    lmap name [concat {*}[lmap {buffer tap names} $chain {set names}]] {
        if {[set pin [sta::find_pin $name]] eq "NULL"} { error "the edit is not made, since there is no pin $name" }
        set pin
    }
}

# Return the prefix of the names in a pin's module. In a flattened design there is none.
proc skew_scope {pin} {
    set module [[$pin instance] parent]
    if {$module ne [sta::top_instance]} { return [get_full_name $module]/ }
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

# An OpenSTA procedure that exports the timing table which `fishburn skew` reads.
#
# A table holds only plain paths between registers, and exporting it is slow for a large design.
# To take every check into account, give fishburn the design itself:
#
#   fishburn skew netlist.v --liberty cells.lib --constraints design.sdc --shifts SET
#
# To export a table anyway, run this in OpenSTA:
#
#   read_liberty cells.lib
#   read_verilog design.v
#   link_design top
#   create_clock -name clk -period 10 [get_ports clk]
#   source export_timing.tcl
#   export_timing_table paths.csv
#
# For each pair of registers, max_delay is the period minus the setup slack, and min_delay is the
# hold slack. Both are in the library's time unit, with `places` decimals (3 by default): max_delay
# is rounded up, and min_delay down. If a false path removes one of the two checks, max_delay is
# -inf or min_delay is inf.
#
# The export stops with an error if a table would misrepresent the design, as with multicycle paths.
# Checks that a table only leaves out, such as paths to outputs, get a warning. fishburn repeats
# that warning whenever it reads the table.

proc export_timing_table {path {places 3}} {
    set clocks [all_clocks]
    fishburn_refuse_what_a_table_misstates $path
    set period [sta::time_sta_ui [[lindex $clocks 0] period]]
    set grain [expr {10.0 ** $places}]
    set captures [all_registers -data_pins]
    set left_out [fishburn_left_out $captures]
    set rows {}
    foreach clock_pin [all_registers -clock_pins] {
        set launch [get_full_name [$clock_pin instance]]
        set setup [fishburn_slacks $clock_pin $captures max]
        set hold [fishburn_slacks $clock_pin $captures min]
        foreach capture [lsort -unique [concat [dict keys $setup] [dict keys $hold]]] {
            lassign {inf -inf} shortest longest
            if {[dict exists $hold $capture]} {
                set shortest [format %.*f $places [expr {floor([dict get $hold $capture] * $grain) / $grain}]]
            }
            if {[dict exists $setup $capture]} {
                set longest [format %.*f $places [expr {ceil(($period - [dict get $setup $capture]) * $grain) / $grain}]]
            }
            lappend rows "[fishburn_csv_field $launch],[fishburn_csv_field $capture],$shortest,$longest"
        }
    }
    if {![llength $rows]} {
        error "there is no path between registers: were the library and the design read?"
    }
    set file [open $path w]
    puts $file "launch,capture,min_delay,max_delay"
    puts $file [join $rows "\n"]
    dict for {kind example} $left_out {
        puts "Warning: the table leaves out $kind, as at $example; 'fishburn skew netlist.v' counts them"
        puts $file "# left out: $kind"
    }
    close $file
}

proc fishburn_refuse {what} {
    error "a timing table cannot represent $what; 'fishburn skew netlist.v --liberty ...' may"
}

proc fishburn_refuse_what_a_table_misstates {path} {
    if {[info commands get_modes] ne "" && [llength [get_modes *]] > 1} {
        set names [lmap mode [get_modes *] {expr {[sta::is_object $mode] ? [get_name $mode] : $mode}}]
        error "a timing table cannot represent the modes [join $names {, }]; load one alone"
    }
    set clocks [all_clocks]
    if {[llength $clocks] != 1} { fishburn_refuse "[llength $clocks] clocks: it needs one clock" }
    if {[llength [set latches [all_registers -level_sensitive]]]} {
        fishburn_refuse "[get_full_name [lindex $latches 0]], a level-sensitive latch"
    }
    if {[llength [set falling [all_registers -fall_clock $clocks]]]} {
        fishburn_refuse "[get_full_name [lindex $falling 0]], which is clocked on the falling edge"
    }
    foreach cell [get_cells -hierarchical *] {
        if {[$cell is_leaf] && [$cell liberty_cell] eq "NULL" && [llength [get_pins -quiet -of_objects $cell]]} {
            fishburn_refuse "[get_full_name $cell], whose cell [get_name [$cell cell]] is in no library"
        }
    }
    write_sdc $path.sdc.part
    set file [open $path.sdc.part]
    set constraints [read $file]
    close $file
    file delete $path.sdc.part
    foreach {pattern what} {
        set_multicycle_path "multicycle paths"
        set_m(ax|in)_delay "set_max_delay and set_min_delay"
        set_propagated_clock "a propagated clock"
        {set_clock_latency(?! -source)} "a clock latency, which its SDC would replace"
    } {
        if {[regexp -line ^$pattern $constraints]} { fishburn_refuse $what }
    }
}

# Return a dict of the kinds of check that the table leaves out, each with an example pin or port.
# The table has only the checks from a register's clock pin to a register's data pin.
proc fishburn_left_out {captures} {
    set kinds [dict create]
    foreach pin $captures { set is_capture($pin) 1 }
    # The inputs are taken as pins, since early versions crash on a port whose name has a divider.
    set inputs {}
    set ports [[sta::top_instance] pin_iterator]
    while {[$ports has_next]} {
        set pin [$ports next]
        if {[$pin is_driver] && ![sta::is_clock_src $pin]} { lappend inputs $pin }
    }
    $ports finish
    foreach delay {max min} {
        if {[llength $inputs] && [llength [set ends [find_timing_paths -from $inputs -path_delay $delay]]]} {
            dict set kinds "paths from inputs" [get_full_name [get_property [lindex $ends 0] startpoint]]
        }
        foreach end [fishburn_ends $delay] {
            set pin [[$end vertex] pin]
            set role [$end check_role]
            if {[$end is_output_delay]} {
                dict set kinds "paths to outputs" [get_full_name $pin]
            } elseif {$role in {recovery removal}} {
                dict set kinds "recovery and removal checks" [get_full_name $pin]
            } elseif {$role ni {setup hold} || ![info exists is_capture($pin)]} {
                dict set kinds "checks of clock gates and macros" [get_full_name $pin]
            } elseif {[[$end target_clk_edge] time] != [lindex [[$end target_clk] waveform] 0]} {
                fishburn_refuse "[get_full_name $pin], which is clocked on the falling edge"
            }
        }
    }
    return $kinds
}

# Return the worst path to each endpoint. Version 2.6.1 of OpenSTA renamed the two count options.
proc fishburn_ends {delay args} {
    set renamed [string match *-group_path_count* $sta::cmd_args(find_timing_paths)]
    lassign [expr {$renamed ? "-group_path_count -endpoint_path_count" : "-group_count -endpoint_count"}] all one
    find_timing_paths -path_delay $delay $all 1000000000 $one 1 {*}$args
}

# Return a dict of the worst slack from one clock pin to each register that its paths reach.
proc fishburn_slacks {clock_pin captures delay} {
    set slacks [dict create]
    foreach end [fishburn_ends $delay -from $clock_pin -to $captures] {
        set capture [get_full_name [[[$end vertex] pin] instance]]
        set slack [sta::time_sta_ui [$end slack]]
        if {![dict exists $slacks $capture] || $slack < [dict get $slacks $capture]} {
            dict set slacks $capture $slack
        }
    }
    return $slacks
}

# Return a name as a CSV field, quoted if necessary.
proc fishburn_csv_field {name} {
    if {[regexp {[,"#]} $name]} {
        return "\"[string map {\" \"\"} $name]\""
    }
    return $name
}

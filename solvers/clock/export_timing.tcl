# An OpenSTA procedure that exports the timing table which `fishburn skew` reads.
#
#   read_liberty cells.lib
#   read_verilog design.v
#   link_design top
#   create_clock -name clk -period 10 [get_ports clk]
#   source export_timing.tcl
#   export_timing_table paths.csv
#
# The clock must be ideal, with no latency set. For each pair of registers, max_delay is the period
# less the setup slack and min_delay is the hold slack, in the library's time unit, rounded outward
# to `places` decimals. Paths from inputs and to outputs are left out.

proc export_timing_table {path {places 3}} {
    set clocks [all_clocks]
    if {[llength $clocks] != 1} {
        error "export_timing_table needs one clock, and there are [llength $clocks]"
    }
    if {[llength [set latches [all_registers -level_sensitive]]]} {
        error "[get_full_name [lindex $latches 0]] is a level-sensitive latch"
    }
    if {[llength [set falling [all_registers -fall_clock $clocks]]]} {
        error "[get_full_name [lindex $falling 0]] is clocked on the falling edge"
    }
    set period [sta::time_sta_ui [[lindex $clocks 0] period]]
    set grain [expr {10.0 ** $places}]
    set captures [all_registers -data_pins]
    set rows {}
    foreach clock_pin [all_registers -clock_pins] {
        set launch [get_full_name [$clock_pin instance]]
        set setup [fishburn_slacks $clock_pin $captures max]
        set hold [fishburn_slacks $clock_pin $captures min]
        foreach capture [lsort [dict keys $setup]] {
            set longest [expr {ceil(($period - [dict get $setup $capture]) * $grain) / $grain}]
            set shortest [expr {floor([dict get $hold $capture] * $grain) / $grain}]
            lappend rows [format "%s,%s,%.*f,%.*f" [fishburn_cell $launch] \
                [fishburn_cell $capture] $places $shortest $places $longest]
        }
    }
    if {![llength $rows]} {
        error "there is no path between registers: were the library and the design read?"
    }
    set file [open $path w]
    puts $file "launch,capture,min_delay,max_delay"
    puts $file [join $rows "\n"]
    close $file
}

# The worst slack from one clock pin to each register that it reaches.
proc fishburn_slacks {clock_pin captures delay} {
    set slacks [dict create]
    foreach end [find_timing_paths -from $clock_pin -to $captures -path_delay $delay \
            -group_count [llength $captures] -endpoint_count 1] {
        set capture [get_full_name [[[$end vertex] pin] instance]]
        set slack [sta::time_sta_ui [$end slack]]
        if {![dict exists $slacks $capture] || $slack < [dict get $slacks $capture]} {
            dict set slacks $capture $slack
        }
    }
    return $slacks
}

proc fishburn_cell {name} {
    if {[regexp {[,"#]} $name]} {
        return "\"[string map {\" \"\"} $name]\""
    }
    return $name
}

# The queries of reports.py: the worst paths, their slacks, and the checks of the clock waveform.

# Return the time from a path's launching clock edge to its capturing edge. It is parsed from the
# printed report, which is the only place that has both times in every version of OpenSTA.
proc fishburn::relation {end} {
    sta::redirect_string_begin
    sta::report_path_end $end
    set times [regexp -all -inline -line {(\S+) +clock .* \((?:rise|fall) edge\)$} [sta::redirect_string_end]]
    # A latch is reported without its edges if a delay limit applies to it.
    if {[llength $times] < 4 && [$end is_latch_check]} return
    if {[llength $times] < 4} { error "the report on [get_full_name [[$end vertex] pin]] lacks a clock edge" }
    expr {[lindex $times end] - [lindex $times 1]}
}

# Report the worst path to each endpoint whose slack is below a limit. A row has the fields of
# PathEnd in reports.py. Further arguments go to find_timing_paths. Its option -slack_max is not
# used, because with it version 2.0.17 misses violations of set_min_delay.
proc fishburn::paths {limit args} {
    variable movable
    variable latch_inputs
    if {![info exists latch_inputs]} {
        set latch_inputs [dict create]
        foreach pin [all_registers -level_sensitive -data_pins] { dict set latch_inputs $pin 1 }
    }
    # This sets the form of the reports that `relation` reads. They must have no capacitances: once
    # version 2.0.17 has reported one, it miscalculates the delays of input ports with parasitics.
    sta::redirect_string_begin
    report_checks -format full -digits 9 -no_line_splits -fields slew
    sta::redirect_string_end
    foreach side {max min} {
        foreach end [ends $side {*}$args] {
            if {[ui [$end slack]] >= $limit} continue
            set launch ""
            foreach pin [set pins [lreverse [lrange [[$end path] pins] 1 end]]] {
                if {[dict exists $movable $pin]} { set launch [dict get $movable $pin]; break }
            }
            set through ""
            foreach pin [expr {[dict size $latch_inputs] ? $pins : ""}] {
                if {[dict exists $latch_inputs $pin]} { set through [get_full_name $pin] }
            }
            set start [expr {$launch eq "" ? [get_full_name [get_property $end startpoint]] : ""}]
            set from [get_property $end startpoint_clock]
            set to [$end target_clk]
            set capture ""
            if {$to ne "NULL" && ![$end is_output_delay] && [$end target_clk_path] ne "NULL"} {
                set pin [get_property $end endpoint_clock_pin]
                if {[dict exists $movable $pin]} { set capture [dict get $movable $pin] }
            }
            set from [expr {$from in {NULL {}} ? "" : [get_name $from]}]
            set to [expr {$to eq "NULL" ? "" : [get_name $to]}]
            set clocked [expr {![$end is_path_delay] && $from ne "" && $to ne ""}]
            say $side [$end check_role] [ui [$end slack]] $launch $start $capture \
                [get_full_name [[$end vertex] pin]] $from $to [expr {$clocked ? [relation $end] : ""}] \
                [expr {[$end is_data_check] ? "data" : [$end is_latch_check] ? "latch" : ""}] $through
        }
    }
}

# Report the worst paths to the endpoints in `args`: from `start`, or from anywhere if it is empty.
proc fishburn::paths_between {start args} {
    set options [list -to [lmap name $args {pin_named $name}]]
    if {$start ne ""} {
        set from [pin_named $start]
        # OpenSTA reports a register's output pin as a path's start, but -from needs the register.
        if {![$from is_top_level_port] && [$from is_driver]} { set from [$from instance] }
        lappend options -from $from
    }
    paths Inf {*}$options
}

# Report each endpoint's worst slack, followed by the side, the endpoint and the capturing clock.
proc fishburn::slacks {} {
    foreach side {max min} {
        foreach end [ends $side] {
            set to [$end target_clk]
            say [ui [$end slack]] $side [get_full_name [[$end vertex] pin]] [expr {$to eq "NULL" ? "" : [get_name $to]}]
        }
    }
}

# Report each violated check of the clock waveform. A row has the fields of Pulse in reports.py.
proc fishburn::waveform_violations {} {
    foreach {check kind} {min_pulse_width "pulse width" min_period period max_skew skew} {
        foreach line [lsearch -all -inline [split [violators $check] \n] *(VIOLATED)*] {
            if {![regexp {^(\S+)\s*(\(high|\(low)?.*\s(\S+)\s+(\S+)\s+\S+\s+\(VIOLATED\)} $line -> pin level required actual]} {
                error "the report on $kind checks has a line that cannot be read: $line"
            }
            say $kind $pin $level $required $actual
        }
    }
}

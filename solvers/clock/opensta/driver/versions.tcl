# Procedures that hide the differences between versions of OpenSTA. They test which commands and
# options exist, and never look at the version number.

proc fishburn::has_command {name} { expr {[info commands ::sta::$name] ne ""} }

proc fishburn::has_option {command option} {
    expr {[string first $option $::sta::cmd_args($command)] >= 0}
}

# Return the worst path to each endpoint, for the side max (setup) or min (hold). Further arguments
# go to find_timing_paths.
proc fishburn::ends {side args} {
    if {[has_option find_timing_paths -group_path_count]} {
        find_timing_paths -path_delay $side -group_path_count 1000000000 -endpoint_path_count 1 {*}$args
    } else {
        find_timing_paths -path_delay $side -group_count 1000000000 -endpoint_count 1 {*}$args
    }
}

# Return whether a clock reaches a pin. Early versions know this only after a search for paths.
proc fishburn::carries_clock {pin} {
    if {[has_command Vertex_is_clock]} { return [[lindex [$pin vertices] 0] is_clock] }
    sta::is_clock $pin
}

# Return the text of the report on violations of min_pulse_width, min_period or max_skew.
# report_check_types is broken in version 2.4, so the commands behind it are called directly where
# they exist.
proc fishburn::violators {check} {
    set ::sta_report_default_digits 6
    sta::set_report_path_digits 6
    sta::redirect_string_begin
    try {
        if {![has_command ${check}_violations]} {
            report_check_types -$check -violators -digits 6
        } elseif {$check eq "min_pulse_width"} {
            sta::report_mpw_checks [sta::min_pulse_width_violations NULL] 0
        } else {
            sta::report_${check}_checks [sta::${check}_violations] 0
        }
    } finally {
        set report [sta::redirect_string_end]
    }
    return $report
}

# Return the corners, which are called scenes from version 3.0 on.
proc fishburn::corners {} {
    if {[has_command scenes]} { return [sta::scenes] }
    if {![llength $::fishburn::corner_names]} { return [list [sta::cmd_corner]] }
    lmap name $::fishburn::corner_names {sta::find_corner $name}
}

# Return a net's capacitance or its wire_capacitance, in farads. Early versions ask for an edge too.
proc fishburn::net_capacitance {net what corner side} {
    if {[catch {$net $what $corner $side} farads]} { return [$net $what rise $corner $side] }
    return $farads
}

# Give a net's wire a capacitance. `loads` has the farads for min and max of each corner in turn.
# From version 3.0 on, the corners share one figure for each side, so those of the first are used.
proc fishburn::set_wire_load {net loads} {
    set loads [lmap farads $loads {sta::capacitance_sta_ui $farads}]
    if {[has_command scenes]} {
        set_load -min [lindex $loads 0] $net
        set_load -max [lindex $loads 1] $net
        return
    }
    foreach corner [corners] {min max} $loads {
        set_load -corner [$corner name] -min $min $net
        set_load -corner [$corner name] -max $max $net
    }
}

# Return the timing arcs of an edge of the timing graph.
proc fishburn::arcs {edge} {
    if {[has_command Edge_timing_arcs]} { return [$edge timing_arcs] }
    items [$edge timing_arc_iterator]
}

# Return the transition, rising or falling, with which an arc ends.
proc fishburn::transition_of {arc} {
    if {[has_command TimingArc_to_edge]} { return [$arc to_edge] }
    $arc to_trans
}

# Return the text of the report on violations of a limit on slew, capacitance or fanout. It is an
# error if this version has no such report.
proc fishburn::limit_violators {kind} {
    set options "-max_$kind -violators"
    if {[has_option report_check_types -all_violators]} {
        set options "[string map {slew transition} -max_$kind] -all_violators"
    }
    sta::redirect_string_begin
    try { report_check_types {*}$options -digits 6 -no_line_splits } finally { set report [sta::redirect_string_end] }
    return $report
}

# Report the name of each mode. Versions before 3.0 have no modes.
proc fishburn::modes {} {
    if {![has_command get_modes]} return
    # In version 3.0 get_modes returns names, and in later versions it returns objects.
    foreach mode [get_modes *] { say [expr {[sta::is_object $mode] ? [get_name $mode] : $mode}] }
}

# Many constraint files use all_inputs -no_clocks, which early versions lack.
if {![fishburn::has_option all_inputs -no_clocks]} {
    proc all_inputs {args} {
        sta::parse_key_args all_inputs args keys {} flags {-no_clocks}
        lmap port [fishburn::run all_inputs $args] {
            if {[info exists flags(-no_clocks)] && [sta::is_clock_src [fishburn::pin_named [get_full_name $port]]]} continue
            set port
        }
    }
}

# Published constraints use three more forms that early versions reject. The wrappers below rewrite
# each into a form that means the same in every version.

# Drop the number 1 in front of a unit, so that 1.0fF becomes fF.
proc set_units {args} { fishburn::run set_units [lmap word $args {regsub {^1(\.0*)?(?=[A-Za-z])} $word {}}] }

# Add the pattern * to a get_ports that has only a filter.
proc get_ports {args} {
    if {[llength $args] == 2 && [lindex $args 0] eq "-filter"} { lappend args * }
    fishburn::run get_ports $args
}

# Leave out virtual clocks, which have no transition but which [all_clocks] includes.
proc set_clock_transition {args} {
    set real [lmap clock [sta::get_clocks_warn clocks [lindex $args end]] {if {[$clock is_virtual]} continue; set clock}]
    if {[llength $real]} { fishburn::run set_clock_transition [lreplace $args end end $real] }
}

# What differs between versions of OpenSTA. Each procedure asks what this OpenSTA offers.

proc fishburn::has_command {name} { expr {[info commands ::sta::$name] ne ""} }

proc fishburn::has_option {command option} {
    expr {[string first $option $::sta::cmd_args($command)] >= 0}
}

# The worst path to each endpoint, for the side max (setup) or min (hold).
proc fishburn::ends {side args} {
    if {[has_option find_timing_paths -group_path_count]} {
        find_timing_paths -path_delay $side -group_path_count 1000000000 -endpoint_path_count 1 {*}$args
    } else {
        find_timing_paths -path_delay $side -group_count 1000000000 -endpoint_count 1 {*}$args
    }
}

# Whether a clock reaches a pin. Early versions know that only after they have searched for paths.
proc fishburn::carries_clock {pin} {
    if {[has_command Vertex_is_clock]} { return [[lindex [$pin vertices] 0] is_clock] }
    sta::is_clock $pin
}

# The text of the report on violated pulse widths, least periods or skews. Where the commands behind
# report_check_types exist, they are called directly, since that command is broken in version 2.4.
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

proc fishburn::modes {} {
    if {![has_command get_modes]} return
    # Version 3.0 gives their names, and later versions give objects.
    foreach mode [get_modes *] { say [expr {[sta::is_object $mode] ? [get_name $mode] : $mode}] }
}

# Many constraint files use all_inputs -no_clocks, which early versions lack.
if {![fishburn::has_option all_inputs -no_clocks]} {
    proc all_inputs {args} {
        sta::parse_key_args all_inputs args keys {} flags {-no_clocks}
        lmap port [fishburn::run all_inputs $args] {
            if {[info exists flags(-no_clocks)] && [sta::is_clock_src [sta::get_port_pin_error port $port]]} continue
            set port
        }
    }
}

# Early versions refuse three more forms that published constraints use. Each is rewritten into a form
# that means the same in every version.

# A unit with the number 1 in front, as in 1.0fF.
proc set_units {args} { fishburn::run set_units [lmap word $args {regsub {^1(\.0*)?(?=[A-Za-z])} $word {}}] }

# A filter with no pattern.
proc get_ports {args} {
    if {[llength $args] == 2 && [lindex $args 0] eq "-filter"} { lappend args * }
    fishburn::run get_ports $args
}

# A transition for [all_clocks], of which some are virtual and so have none.
proc set_clock_transition {args} {
    set real [lmap clock [sta::get_clocks_warn clocks [lindex $args end]] {if {[$clock is_virtual]} continue; set clock}]
    if {[llength $real]} { fishburn::run set_clock_transition [lreplace $args end end $real] }
}

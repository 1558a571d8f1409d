proc fishburn::ends {side args} {
    find_timing_paths -path_delay $side -group_count 1000000000 -endpoint_count 1 {*}$args
}

# The worst path to each endpoint. `relation` is the time from its launching to its capturing edge.
proc fishburn::paths {args} {
    variable movable
    foreach side {max min} {
        foreach end [ends $side {*}$args] {
            set path [$end path]
            set pins [$path pins]
            set launch ""
            for {set i [expr {[llength $pins] - 1}]} {$i > 0} {incr i -1} {
                if {[dict exists $movable [lindex $pins $i]]} { set launch [dict get $movable [lindex $pins $i]]; break }
            }
            set start [expr {$launch eq "" ? [get_full_name [get_property $end startpoint]] : ""}]
            set from [get_property $end startpoint_clock]
            set to [$end target_clk]
            set capture ""
            set relation ""
            if {$to ne "NULL" && ![$end is_output_delay] && [$end target_clk_path] ne "NULL"} {
                set pin [get_property $end endpoint_clock_pin]
                if {[dict exists $movable $pin]} { set capture [dict get $movable $pin] }
            }
            set from_name [expr {$from in {NULL {}} ? "" : [get_name $from]}]
            if {![$end is_path_delay] && $from_name ne "" && $to ne "NULL"} {
                set falling [expr {[string first " $from_name v" [$path tag]] >= 0}]
                set relation [ui [expr {[$end target_clk_time] + [$end target_clk_mcp_adjustment]
                    - [lindex [$from waveform] $falling]}]]
            }
            say $side [$end check_role] [ui [$end slack]] $launch $start $capture \
                [get_full_name [[$end vertex] pin]] $from_name [expr {$to eq "NULL" ? "" : [get_name $to]}] \
                $relation [expr {[$end is_data_check] || [$end is_latch_check]}]
        }
    }
}

proc fishburn::slacks {} {
    foreach side {max min} { say {*}[lmap end [ends $side] {ui [$end slack]}] }
}

# Each violated check of the clock itself: its pin, what it requires and what it gets.
proc fishburn::waveform_violations {} {
    foreach {flag kind} {-min_pulse_width "pulse width" -min_period period -max_skew skew} {
        sta::redirect_string_begin
        catch {report_check_types $flag -all_violators -digits 6}
        foreach line [split [sta::redirect_string_end] \n] {
            if {[regexp {^(\S+).*\s(\S+)\s+(\S+)\s+\S+\s+\(VIOLATED\)} $line -> pin required actual]} {
                say $kind $pin $required $actual
            }
        }
    }
}

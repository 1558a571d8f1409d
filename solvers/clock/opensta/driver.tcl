# Runs inside OpenSTA, and evaluates one command from each line of its standard input.
# What it reports goes out as lines of tab-separated fields behind "@@".

namespace eval fishburn {
    variable scratch $::env(FISHBURN_SCRATCH)
    variable movable [dict create]
}

proc fishburn::say {args} { puts "\n@@\t[join $args \t]" }

proc fishburn::ui {time} { sta::time_sta_ui $time }

proc fishburn::time_unit {} { say [sta::unit_scale time] }

proc fishburn::items {iterator} {
    set items {}
    while {[$iterator has_next]} { lappend items [$iterator next] }
    $iterator finish
    return $items
}

# OpenSTA loads no cells from a gzipped library, and does not fail. Nor does it know a byte-order mark.
proc fishburn::unpacking {command args} {
    variable scratch
    set path [lindex $args end]
    if {[file isfile $path]} {
        set in [open $path rb]
        switch -- [read $in 2] {
            "\x1f\x8b" { seek $in 0; zlib push gunzip $in }
            "\xef\xbb" { seek $in 3 }
            "\xff\xfe" { fconfigure $in -encoding unicode }
            default { set path "" }
        }
        if {$path ne ""} {
            lset args end [file join $scratch [regsub {\.gz$} [file tail $path] {}]]
            set out [open [lindex $args end] wb]
            if {[fconfigure $in -encoding] eq "unicode"} { fconfigure $out -encoding utf-8 }
            fcopy $in $out
            close $out
        }
        close $in
    }
    uplevel #0 [list sta::$command {*}$args]
}

proc fishburn::black_boxes {} {
    foreach cell [get_cells -hierarchical *] {
        if {[$cell liberty_cell] ne "NULL" || [llength [items [$cell child_iterator]]]} continue
        # Taps and fillers have no signals, and a module of mere wires has nets of its own.
        foreach pin [items [$cell pin_iterator]] {
            if {[$pin net] eq "NULL" || [regexp -nocase {^v(pwr|gnd|dd|ss|cc|pb|nb)} [$pin port_name]]} continue
            if {![$cell is_leaf] && [is_fed_through $cell]} break
            say [get_full_name $cell] [get_name [$cell cell]]
            break
        }
    }
}

proc fishburn::is_fed_through {cell} {
    foreach net [items [$cell net_iterator]] {
        if {[llength [items [$net term_iterator]]] > 1} { return 1 }
    }
    return 0
}

proc fishburn::clocks {} {
    sta::update_generated_clks
    foreach clock [all_clocks] {
        set sources [lmap pin [$clock sources] {
            list [expr {[$pin is_top_level_port] ? "get_ports" : "get_pins"}] [get_full_name $pin]
        }]
        say [get_name $clock] [ui [$clock period]] [lmap edge [$clock waveform] {ui $edge}] \
            [$clock is_generated] [$clock is_propagated] {*}[concat {*}$sources]
    }
}

proc fishburn::clock {name} { sta::find_clock $name }

proc fishburn::are_timed {one other} {
    foreach {from to} [list $one $other $other $one] {
        if {[llength [find_timing_paths -from [clock $from] -to [clock $to]]]} { say 1 }
    }
}

# What the constraints have set, as OpenSTA itself would write it.
proc fishburn::read_latencies {} {
    variable scratch
    variable latency [dict create]
    write_sdc -digits 9 [set path [file join $scratch constraints.sdc]]
    set file [open $path]
    foreach line [split [read $file] \n] {
        if {[string match "set_propagated_clock*" $line] && ![string match "*get_clocks*" $line]} {
            say [string range $line 21 end]
        }
        if {[string match "set_clock_latency *" $line]} { note_latency {*}[eval list [string range $line 18 end]] }
    }
    close $file
}

proc fishburn::note_latency {args} {
    variable latency
    sta::parse_key_args set_clock_latency args keys {-clock} flags {-rise -fall -min -max -source -late -early}
    if {[info exists flags(-source)]} return
    set only [expr {[info exists keys(-clock)] ? [get_name [sta::get_clock_error clock $keys(-clock)]] : ""}]
    sta::parse_clk_port_pin_arg [lindex $args 1] clocks pins
    foreach {edge other} {rise fall fall rise} {
        foreach {side opposite} {min max max min} {
            if {[info exists flags(-$other)] || [info exists flags(-$opposite)]} continue
            foreach object [concat $clocks $pins] { dict set latency $object $only $edge $side [lindex $args 0] }
        }
    }
    foreach pin $pins { dict set latency on_pins 1 }
}

proc fishburn::has_pin_latencies {} { say [dict exists $::fishburn::latency on_pins] }

# That of the nearest pin on the way up to the clock's source, or else the clock's own.
proc fishburn::latency_at {pin clock edge side} {
    variable latency
    set waiting [expr {[dict exists $latency on_pins] ? [$pin vertices] : ""}]
    for {set i 0} {$i < [llength $waiting] && $i < 1000} {incr i} {
        set here [[set vertex [lindex $waiting $i]] pin]
        foreach only [list [get_name $clock] ""] {
            if {[dict exists $latency $here $only $edge $side]} { return [dict get $latency $here $only $edge $side] }
        }
        if {$here in [$clock sources]} break
        foreach arc [items [$vertex in_edge_iterator]] {
            if {[[$arc from] is_clock]} { lappend waiting [$arc from] }
        }
    }
    expr {[dict exists $latency $clock "" $edge $side] ? [dict get $latency $clock "" $edge $side] : 0}
}

proc fishburn::drives_a_clock {cell} {
    foreach pin [items [$cell pin_iterator]] {
        if {[$pin is_driver] && [[lindex [$pin vertices] 0] is_clock]} { return 1 }
    }
    return 0
}

# The clock pins that a clock reaches: pin, cell, kind, how get_pins finds it, and four latencies.
proc fishburn::registers {name} {
    variable movable
    set clock [clock $name]
    set latches [dict create]
    find_timing_paths ;# only now does a vertex know whether it carries a clock
    foreach cell [all_registers -clock $clock -level_sensitive] { dict set latches $cell 1 }
    foreach pin [all_registers -clock $clock -clock_pins] {
        set cell [$pin instance]
        set kind register
        if {![[lindex [$pin vertices] 0] is_clock]} continue
        if {[dict exists $latches $cell]} { set kind [expr {[drives_a_clock $cell] ? "gate" : "latch"}] }
        set full [get_full_name $pin]
        set found ""
        foreach pattern [list $full [list $full] [string map {* \\* ? \\?} $full]] {
            if {![catch {get_pins -quiet $pattern} pins] && $pins eq $pin} { set found $pattern; break }
        }
        if {$kind eq "register"} { dict set movable $pin $full }
        say $full [get_full_name $cell] $kind $found \
            {*}[lmap {edge side} {rise min rise max fall min fall max} {latency_at $pin $clock $edge $side}]
    }
}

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

foreach command {read_liberty read_verilog read_sdc} {
    proc $command {args} "fishburn::unpacking $command {*}\$args"
}
# A user's script may well end with exit.
rename exit fishburn::exit
proc exit {args} {}

while {[gets stdin fishburn::line] >= 0} {
    if {[catch $fishburn::line fishburn::failure] == 1} { puts "\nError: [regsub {^Error: } $fishburn::failure {}]" }
    puts "\n@@end"
    flush stdout
}
fishburn::exit

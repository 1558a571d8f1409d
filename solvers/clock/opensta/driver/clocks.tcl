# The design's clocks, the latencies that its constraints set, and the registers on each clock.

# Report each clock: its name, the pattern for get_clocks, its period and waveform, whether it is
# generated, whether it is propagated, and then three fields for each source: its name, get_ports or
# get_pins, and the pattern for that command.
proc fishburn::clocks {} {
    sta::update_generated_clks
    foreach clock [all_clocks] {
        set sources [lmap pin [$clock sources] {
            set name [get_full_name $pin]
            set getter [expr {[$pin is_top_level_port] ? "get_ports" : "get_pins"}]
            list $name $getter [pattern_for $getter $name]
        }]
        say [get_name $clock] [pattern_for get_clocks [get_name $clock]] \
            [ui [$clock period]] [lmap edge [$clock waveform] {ui $edge}] \
            [$clock is_generated] [$clock is_propagated] {*}[concat {*}$sources]
    }
}

# Return an argument with which a command such as get_pins finds only the object of this name, or
# nothing if there is none. Those commands read their argument as an option or a list of patterns,
# and have no sure way to escape a character. The last resort is a wildcard in its place.
proc fishburn::pattern_for {getter name} {
    set wild [regsub -all {^-|[*{}"\\\s]} $name ?]
    foreach pattern [list $name [list $name] $wild [regsub -all {\W+} $name *]] {
        if {![string is list $pattern] || [catch {$getter -quiet $pattern} found]} continue
        if {[llength $found] == 1 && [get_full_name $found] eq $name} { return $pattern }
    }
}

proc fishburn::clock {name} { sta::find_clock $name }

# Report a row if there is a timed path between two clocks, in either direction.
proc fishburn::has_path_between {one other} {
    foreach {from to} [list $one $other $other $one] {
        if {[llength [find_timing_paths -from [clock $from] -to [clock $to]]]} { say 1 }
    }
}

# Find out what the constraints have set, by having OpenSTA write them out as SDC. Report the name
# of each set_ command that occurs, once. Also report "propagated" and the place, for each pin or
# port from which a clock is propagated. Record the latencies, the ports with input delays, and the
# limits on capacitance and fanout for the whole design.
proc fishburn::read_constraints {} {
    variable scratch
    variable latency [dict create]
    variable delayed_inputs [dict create]
    variable stated_limits {}
    write_sdc -digits 9 [set path [file join $scratch constraints.sdc]]
    set file [open $path]
    foreach line [split [read $file] \n] {
        if {![regexp {^(set_\w+) ?(.*)} $line -> command rest]} continue
        if {![info exists seen($command)]} { say [set seen($command) $command] }
        if {$command eq "set_propagated_clock" && ![string match "*get_clocks*" $rest]} { say propagated $rest }
        if {[regexp {^set_max_(\w+)(?: -clock_path| -rise| -fall)* ([0-9.]+) \[(\w+)(?: \{(.*)\})?\]$} $line -> kind limit getter name]} {
            lappend ::fishburn::stated_limits $kind $limit $getter $name
        }
        if {$command eq "set_clock_latency"} { note_latency {*}[written_arguments $rest] }
        if {$command eq "set_input_delay" && [regexp {\[get_ports \{(.*)\}\]$} $rest -> port]} {
            dict set delayed_inputs $port 1
        }
    }
    close $file
}

# Return the arguments of a command that write_sdc wrote, with objects in place of the get_ commands.
# The text is not evaluated, since write_sdc puts a name between braces without escaping it.
proc fishburn::written_arguments {text} {
    set words {}
    while {[regexp {^(.*?)\[get_(\w+?) \{(.*?)\}\](?= |$)} $text match before kind name]} {
        lappend words {*}$before [expr {$kind eq "clocks" ? [clock $name] : [pin_named $name]}]
        set text [string range $text [string length $match] end]
    }
    concat $words $text
}

# Record the arguments of one set_clock_latency command, unless it sets a source latency. The keys
# of the nested dict `latency` are the clock or pin, the -clock option (empty if there is none), the
# edge and the side. The extra key on_pins is present if any pin has a latency.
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

# Return the latency that applies at a register's clock pin. It is the latency of the nearest pin
# that has one, searching back towards the clock's source through at most 1000 pins. If there is no
# such pin, it is the clock's own latency, or 0.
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
            if {[carries_clock [[$arc from] pin]]} { lappend waiting [$arc from] }
        }
    }
    expr {[dict exists $latency $clock "" $edge $side] ? [dict get $latency $clock "" $edge $side] : 0}
}

proc fishburn::drives_a_clock {cell} {
    foreach pin [items [$cell pin_iterator]] {
        if {[$pin is_driver] && [carries_clock $pin]} { return 1 }
    }
    return 0
}

# Return whether all of a latch's paths end at clock gates, which makes it part of the clock tree.
proc fishburn::enables_a_clock {cell} {
    expr {0 ni [lmap end [ends max -from $cell] {$end is_gated_clock}]}
}

# Report each register clock pin that a clock reaches, and add those of flip-flops to `movable`.
# A row has the pin, its instance, its kind, the pattern with which get_pins finds this pin alone
# (empty if there is none), and four latencies in the order of _LATENCY_CASES in clocking.py.
# The kind is "register" for a flip-flop, "gate" for a clock gate's latch, or else "latch".
proc fishburn::registers {name} {
    variable movable
    set clock [clock $name]
    set latches [dict create]
    find_timing_paths ;# carries_clock may be wrong until OpenSTA has searched for paths
    foreach cell [all_registers -clock $clock -level_sensitive] { dict set latches $cell 1 }
    foreach pin [all_registers -clock $clock -clock_pins] {
        set cell [$pin instance]
        set kind register
        if {![carries_clock $pin]} continue
        if {[dict exists $latches $cell]} { set kind [expr {[drives_a_clock $cell] || [enables_a_clock $cell] ? "gate" : "latch"}] }
        set full [get_full_name $pin]
        if {[sta::find_pin $full] ne $pin} { error "two pins are called $full; rename one of their instances" }
        if {$kind eq "register"} { dict set movable $pin $full }
        say $full [get_full_name $cell] $kind [pattern_for get_pins $full] \
            {*}[lmap {edge side} {rise min rise max fall min fall max} {latency_at $pin $clock $edge $side}]
    }
}

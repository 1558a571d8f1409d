# The start of the driver, a script that runs inside OpenSTA and evaluates one command from each
# line of its standard input. This file has the helpers that the other files share.

namespace eval fishburn {
    variable scratch $::env(FISHBURN_SCRATCH)
    # The full name of each clock pin that can be shifted, keyed by OpenSTA's pin object.
    variable movable [dict create]
}

# Report one row to Python, as a line of tab-separated fields that starts with "@@".
proc fishburn::say {args} { puts "\n@@\t[join $args \t]" }

# Run OpenSTA's own version of a command that we wrap. A wrapper must use this in place of Tcl's
# argument expansion: when a newer OpenSTA gives a warning, it parses the calling commands as lists,
# and fails on the expansion syntax.
proc fishburn::run {command words} { uplevel #0 [linsert $words 0 sta::$command] }

# Convert a time from seconds, which OpenSTA uses internally, to the design's time unit.
proc fishburn::ui {time} { sta::time_sta_ui $time }

proc fishburn::version {} { say [sta::version] }

# Report the design's time unit, in seconds.
proc fishburn::time_unit {} { say [sta::unit_scale time] }

# Return the items of one of OpenSTA's iterators as a list, and free the iterator.
proc fishburn::items {iterator} {
    set items {}
    while {[$iterator has_next]} { lappend items [$iterator next] }
    $iterator finish
    return $items
}

# Return the pin of a full name. find_pin misses a port whose name has a divider.
proc fishburn::pin_named {name} {
    if {[set pin [sta::find_pin $name]] ne "NULL"} { return $pin }
    foreach pin [items [[sta::top_instance] pin_iterator]] {
        if {[get_full_name $pin] eq $name} { return $pin }
    }
    error "there is no pin $name"
}

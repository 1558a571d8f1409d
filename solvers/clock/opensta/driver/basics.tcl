# Runs inside OpenSTA, and evaluates one command from each line of its standard input.
# What it reports goes out as lines of tab-separated fields behind "@@".

namespace eval fishburn {
    variable scratch $::env(FISHBURN_SCRATCH)
    variable movable [dict create]
}

proc fishburn::say {args} { puts "\n@@\t[join $args \t]" }

# Run one of OpenSTA's own commands. A wrapper must not expand its arguments in place, because a
# warning of a newer OpenSTA reads the calling commands as lists, and fails on that syntax.
proc fishburn::run {command words} { uplevel #0 [linsert $words 0 sta::$command] }

proc fishburn::ui {time} { sta::time_sta_ui $time }

proc fishburn::version {} { say [sta::version] }

proc fishburn::time_unit {} { say [sta::unit_scale time] }

proc fishburn::items {iterator} {
    set items {}
    while {[$iterator has_next]} { lappend items [$iterator next] }
    $iterator finish
    return $items
}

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

foreach command {read_liberty read_verilog read_sdc} {
    proc $command {args} "fishburn::unpacking $command {*}\$args"
}
# A user's script may well end with exit.
rename exit fishburn::exit
proc exit {args} {}

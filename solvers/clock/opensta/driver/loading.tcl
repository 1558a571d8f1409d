# Wrappers for the OpenSTA commands that read a design's files. They unpack the files where
# necessary, and record which files were read.

namespace eval fishburn {
    # Each entry of these two lists is a library, its file, its corner or scene, and its sides.
    # In the first list, the working folder at the time of reading follows.
    variable libraries {}
    variable scene_libraries {}

    variable verilog_files {}
    variable corner_names {}
    # Whether the capacitance of some wire was given, and not estimated from its number of pins.
    variable has_wire_loads 0
}

# Run a command whose last word is a file. If the file is gzipped or starts with a byte-order mark
# (UTF-8 or little-endian UTF-16), give the command a plain copy instead. OpenSTA does not
# understand such a mark, and it silently loads no cells from a gzipped library.
proc fishburn::read_unpacked {command words} {
    variable scratch
    set path [lindex $words end]
    if {[file isfile $path]} {
        set in [open $path rb]
        switch -- [read $in 2] {
            "\x1f\x8b" { seek $in 0; zlib push gunzip $in }
            "\xef\xbb" { seek $in 3 }
            "\xff\xfe" { fconfigure $in -encoding unicode }
            default { set path "" }
        }
        if {$path ne ""} {
            lset words end [file join $scratch [regsub {\.gz$} [file tail $path] {}]]
            set out [open [lindex $words end] wb]
            if {[fconfigure $in -encoding] eq "unicode"} { fconfigure $out -encoding utf-8 }
            fcopy $in $out
            close $out
        }
        close $in
    }
    run $command $words
}

# Record the corner and the sides (min or max) for which each library is read. Empty means all.
proc read_liberty {args} {
    set before [get_libs -quiet *]
    fishburn::read_unpacked read_liberty $args
    set corner [expr {[set i [lsearch -exact $args -corner]] < 0 ? "" : [lindex $args $i+1]}]
    set sides [lmap side {min max} {if {"-$side" ni $args} continue; set side}]
    foreach library [get_libs -quiet *] {
        if {$library in $before} continue
        lappend fishburn::libraries [list $library [file normalize [lindex $args end]] $corner $sides [pwd]]
    }
}

# From OpenSTA 3.0 on, a scene chooses among the libraries that were read. Record its choice.
if {[fishburn::has_command define_scene]} {
    proc define_scene {args} {
        fishburn::run define_scene $args
        sta::parse_key_args define_scene args keys {-mode -liberty -liberty_min -liberty_max -spef -spef_min -spef_max} flags {}
        foreach {option sides} {-liberty {} -liberty_min min -liberty_max max} {
            if {![info exists keys($option)]} continue
            foreach read $fishburn::libraries {
                lassign $read library path
                foreach name $keys($option) {
                    if {$name ne [get_name $library] && [file normalize $name] ne $path} continue
                    lappend fishburn::scene_libraries [list $library $path [lindex $args 0] $sides]
                }
            }
        }
    }
}

# Record each Verilog file. If other_netlist is set, read that one file in place of them all.
proc read_verilog {args} {
    lappend fishburn::verilog_files [file normalize [lindex $args end]]
    if {![info exists fishburn::other_netlist]} { return [fishburn::read_unpacked read_verilog $args] }
    if {[llength $fishburn::verilog_files] == 1} { sta::read_verilog $fishburn::other_netlist }
}

proc read_sdc {args} { fishburn::read_unpacked read_sdc $args }

# Only the connections of other_netlist are looked at. The old delays may not even fit it.
proc link_design {args} {
    set linked [fishburn::run link_design $args]
    if {[info exists fishburn::other_netlist]} exit
    return $linked
}

# Every way to give a wire a capacitance ends in one of these commands.
foreach command [concat {*}[lmap name {read_spef_* set_pi_model_cmd set_net_wire_cap} {info commands ::sta::$name}]] {
    trace add execution $command enter {apply {args {set ::fishburn::has_wire_loads 1}}}
}
unset command

proc define_corners {args} {
    fishburn::run define_corners $args
    set fishburn::corner_names $args
}

# The driver's main loop, which `OpenSta.ask` in process.py talks to. It evaluates each line of
# standard input as a command, prints any error, and ends each reply with the line "@@end".

proc fishburn::serve {} {
    while {[gets stdin line] >= 0} {
        if {[catch {uplevel #0 $line} failure] == 1} { puts "\nError: [regsub {^Error: } $failure {}]" }
        end_reply
    }
    exit
}

proc fishburn::end_reply {} {
    puts "\n@@end"
    flush stdout
}

# A user's script ends at its exit, but the driver must go on. So this exit reports its status and
# serves the further commands itself, and never returns to the script.
rename exit fishburn::exit
proc exit {{status 0}} {
    fishburn::say exit $status
    fishburn::end_reply
    fishburn::serve
}

fishburn::serve

while {[gets stdin fishburn::line] >= 0} {
    if {[catch $fishburn::line fishburn::failure] == 1} { puts "\nError: [regsub {^Error: } $fishburn::failure {}]" }
    puts "\n@@end"
    flush stdout
}
fishburn::exit

#!/bin/bash
# A lecture on a projector of 1280x720: the windows fit, the lab follows them, and a puzzle plays in them.
# Then the lab fills the screen, and its unsaved work outlives Enter in the quit dialog and a crash.
# Usage: tests/windows/lab.sh target/debug/cairn
SCREEN=1280x720
source "$(dirname "$0")/drive.sh"

on_screen() { wmctrl -lG | awk '$3 + $5 > 1280 || $4 + $6 > 720 { exit 1 }'; }
arranged() { apart && on_screen; }
gives() { [ "$("$cairn" run live.puzzle --functions "$1")" = "$2" ]; }
lab_has_keys() { [ "$(xdotool getactivewindow)" = "$(window "Puzzle Lab")" ]; }
holds() { [ "$("$cairn" export played.ron)" = "$1" ]; }
size_of() { xdotool getwindowgeometry "$(window "$1")" | awk '/Geometry/ { print $2 }'; }
is_docked() { [ "$(size_of "Puzzle Lab")" = "$(size_of "Cairn Server")" ]; }
fills_screen() { [ "$(size_of "Puzzle Lab")" = 1280x720 ]; }

start light
click 120 120
check "the server and three clients fit" arranged
wmctrl -r "Client 1" -e 0,300,300,1200,500
eventually "a client covers the others" eval '! arranged'
go "Cairn Server"
click 84 18
click 140 138
check "Arrange windows puts them back" arranged

go "Cairn Server"
keys ctrl+p
go "Puzzle Lab"
check "the lab takes the server window's place" is_docked
go "Puzzle Lab"
give 1 'delete(2,1)' Return
give 2 'insert(x,3)' Return
give 3 'insert(y,2)' Return
go "Puzzle Lab"
keys ctrl+s ctrl+a
write live.puzzle
keys Return
check "what was done in the clients gives axyc under report" gives report axyc
check "and ayxc under ttf" gives ttf ayxc
crash
rm -r "$CAIRN_HOME"

start light
keys ctrl+p
go "Puzzle Lab"
click 1086 122
eventually "the clients open" window "^Client 3"
sleep 2
check "the lab keeps the keys" lab_has_keys
keys Right Right Right Right
sleep 2
go "Cairn Server"
keys ctrl+s ctrl+a
write played.ron
keys Return
check "the arrow keys play the puzzle in the clients" holds ac
crash
rm -r "$CAIRN_HOME"

start light
keys ctrl+p
go "Puzzle Lab"
click 90 127
check "Guide in the client windows closes the lab" no_window "Puzzle Lab"
check "and opens the clients" window "^Client 3"
crash
rm -r "$CAIRN_HOME"

start light
keys ctrl+p
go "Puzzle Lab"
keys F11
check "F11 fills the screen" fills_screen
keys F11
check "and gives it back" eval '! fills_screen'
keys n 5
click 500 600
keys ctrl+End
write "1: half a li"
keys ctrl+q
go "Cairn Server"
keys Return
check "Enter in the quit dialog returns to the lab" lab_has_keys
crash
start light
keys Return
go "Puzzle Lab"
# The lab has drawn its first frame once it answers a key.
keys F11
eventually "the lab fills the screen" fills_screen
keys ctrl+s ctrl+a
write kept.puzzle
keys Return
check "half a line is recovered after a crash" grep -q "1: half a li" kept.puzzle
check "in the puzzle that N opened" grep -q "figure 3" kept.puzzle
echo "$passed passed, 0 failed"

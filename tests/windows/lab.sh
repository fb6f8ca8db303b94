#!/bin/bash
# A lecture on a projector of 1280x720: the windows fit, the lab follows them, and a puzzle plays in them.
# Usage: tests/windows/lab.sh target/debug/cairn
SCREEN=1280x720
source "$(dirname "$0")/drive.sh"

on_screen() { wmctrl -lG | awk '$3 + $5 > 1280 || $4 + $6 > 720 { exit 1 }'; }
arranged() { apart && on_screen; }
gives() { [ "$("$cairn" run live.puzzle --functions "$1")" = "$2" ]; }
lab_has_keys() { [ "$(xdotool getactivewindow)" = "$(window "Puzzle Lab")" ]; }
holds() { [ "$("$cairn" export played.ron)" = "$1" ]; }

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
echo "$passed passed, 0 failed"

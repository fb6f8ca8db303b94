#!/bin/bash
# A guided puzzle on a projector of 1280x720, by the keyboard alone: the focus follows the turns, a stray
# refresh is taken back, and six clients tile.   Usage: tests/windows/lecture.sh target/debug/cairn
SCREEN=1280x720
source "$(dirname "$0")/drive.sh"

has_focus() { [ "$(xdotool getactivewindow)" = "$(window "^Client $1")" ]; }
holds() { [ "$("$cairn" export tie.ron)" = "$1" ]; }
on_screen() { wmctrl -lG | awk '$3 + $5 > 1280 || $4 + $6 > 720 { exit 1 }'; }
tiled() { apart "$1" && on_screen; }
# turn CLIENT COMMAND: waits for that client to get the focus, and types there.
turn() {
    check "client $1 gets the focus" has_focus "$1"
    sleep 0.6
    write "$2"
    keys Return
}

start light
click 120 120
eventually "the clients open" window "^Client 3"
sleep 2
turn 1 'delete(2,1)'
eventually "client 2 gets the focus" has_focus 2
keys F5 F7
turn 2 'insert(x,3)'
eventually "client 3 gets the focus" has_focus 3
keys ctrl+s
go "Cairn Server"
keys ctrl+a
write tie.ron
keys Return
check "the stray refresh has left no trace" holds axc
keys ctrl+q
check "the app quits" no_window Cairn

"$cairn" tie.ron &
app=$!
eventually "the clients open" window "^Client 3"
sleep 2
turn 3 'insert(y,2)'
keys ctrl+s
check "the loaded puzzle goes on to ayxc" holds ayxc
keys shift+F7 ctrl+s
check "Start again returns to abc" holds abc

new_clients 4 5 6
check "six clients cover nothing" tiled 7
check "no CPU is used while idle" idle
echo "$passed passed, 0 failed"

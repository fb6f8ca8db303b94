#!/bin/bash
# Plays the report's false tie in the real windows: saves it half-played, loads it in a new process,
# finishes it, crashes, and recovers it.   Usage: tests/windows/false-tie.sh target/debug/cairn
source "$(dirname "$0")/drive.sh"

holds() { [ "$("$cairn" export "$1")" = "$2" ]; }
recovery_holds() { holds "$CAIRN_HOME"/recovery/*.recovery "$1"; }
threads() { [ "$(cat /proc/"$app"/task/*/comm | grep -c '^client [0-9]')" = "$1" ]; }

start light
keys ctrl+t
write abc
keys Return
new_clients 1 2 3
check "four windows, and none covers another" apart
check "a thread for each client" threads 3

give 1 'delete(2,1)' Return
give 2 'insert(x,3)' shift+Return
give 3 'insert(y,2)' shift+Return
check "the title marks unsaved changes" window '^\* .*Server'
go "Cairn Server"
keys ctrl+s ctrl+a
write tie.ron
keys Return
check "the half-played puzzle is saved" holds tie.ron ac
check "the mark is gone" window '^tie.ron - Cairn Server'
keys ctrl+q
check "the app quits" no_window Cairn

start light
keys ctrl+o
write tie.ron
keys Return
check "loading brings the windows back" apart
for client in 2 3; do
    go "^Client $client"
    keys ctrl+Return
done
check "unsaved work reaches the recovery file" recovery_holds ayxc
check "no CPU is used while idle" idle
crash

start light
keys Return
check "recovery brings the windows back" apart
wmctrl -c "Client 1"
check "closing a client stops its thread" threads 2
go "Cairn Server"
keys ctrl+s ctrl+a
write done.ron
keys Return
check "the finished puzzle reads ayxc" holds done.ron ayxc
echo "$passed passed, 0 failed"

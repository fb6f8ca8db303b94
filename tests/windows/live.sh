#!/bin/bash
# A window that has joined a live folder keeps its caret through a save on disk.   Usage: tests/windows/live.sh BINARY
source "$(dirname "$0")/drive.sh"

mkdir project
echo "one two" >project/notes.txt
"$cairn" share project >invites 2>log &
eventually "the folder is shared" grep -q /view/ invites
"$cairn" join "$(head -1 invites)" &
eventually "the client opens" window "^Client 2"
go "^Client 2"
holds() { [ "$(cat project/notes.txt)" = "$1" ]; }

keys Right Right Right
write ","
eventually "the key reaches the disk" holds "one, two"
sed -i 's/one/zero one/; s/two/two three/' project/notes.txt
sleep 2
write " and"
eventually "the caret has kept its place" holds "zero one, and two three"
echo "live: passed"

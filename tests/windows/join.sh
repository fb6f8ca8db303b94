#!/bin/bash
# A joined window keeps typing through a crash of its host and of itself.   Usage: tests/windows/join.sh BINARY
source "$(dirname "$0")/drive.sh"

serve() {
    "$cairn" serve store >invites 2>>log &
    server=$!
    eventually "the server listens" grep -q /view/ invites
}
join() {
    "$cairn" join "$(head -1 invites)" --client-window &
    app=$!
    eventually "the client opens" window "^Client 1"
    go "^Client 1"
}
holds() { [ "$("$cairn" export store)" = "$1" ]; }

serve
join
write "online"
eventually "the store has the text" holds "online"
kill -9 "$server"
wait "$server" 2>/dev/null || true
write " and offline"
sleep 3
crash
serve
join
eventually "the edits are merged" holds "online and offline"
echo "join: passed"

#!/bin/bash
# What a few edits write to disk in a large session, and what replacing all costs in a long file.
# Usage: benches/windows/large.sh target/release/cairn FOLDER FILE QUERY
folder=$(realpath "$2") file=$(realpath "$3")
source "$(dirname "$0")/../../tests/windows/drive.sh"

written() { awk '/^write_bytes/ { print $2 }' "/proc/$app/io"; }
peak_megabytes() { awk '/^VmHWM/ { print int($2 * 1024 / 1e6) }' "/proc/$app/status"; }
edits_recovered() { "$cairn" export "$CAIRN_HOME"/recovery/*.recovery | sed -n 1p | grep -q '^z\{15\}'; }

# open PATH: as a copy, with one client.
open() {
    start light --copy "$1"
    eventually "it is loaded" window "^$(basename "$1") - Cairn Server"
    eventually "it rests" idle
    new_clients 1
}

echo abc >short.txt
open short.txt
echo "peak memory with a short text: $(peak_megabytes) MB"
crash

open "$folder"
before=$(written)
for _ in {1..15}; do
    write 'insert(z,1)'
    keys Return
done
sleep 2
echo "written on opening: $((before / 1000)) kB; by 15 edits: $((($(written) - before) / 1000)) kB"
crash
edits_recovered
rm -rf "$CAIRN_HOME"

open "$file"
keys ctrl+h
write "$4"
keys Tab
write new
eventually "the matches are counted" idle
before=$(peak_megabytes) began=$(date +%s%N)
xdotool key --delay 100 Tab Tab space
eventually "all is replaced" idle
echo "replace all: at rest after $((($(date +%s%N) - began) / 1000000 - 2000)) ms at most; peak memory $before MB before, $(peak_megabytes) MB after"

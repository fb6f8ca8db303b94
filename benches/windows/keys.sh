#!/bin/bash
# Key press to painted pixel in two real windows on one text, for Cairn and for Gobby with infinoted.
# Needs the packages in .ci/run, gobby, infinoted and python3-xlib.
# Usage: benches/windows/keys.sh target/release/cairn
here=$(realpath "$(dirname "$0")")
source "$here/../../tests/windows/drive.sh"

export XDG_CONFIG_HOME=$scratch/config XDG_DATA_HOME=$scratch/data NO_AT_BRIDGE=1 GSETTINGS_BACKEND=keyfile
mkdir -p config/gtk-3.0
printf '[Settings]\ngtk-cursor-blink=false\n' >config/gtk-3.0/settings.ini

prose() { awk -v bytes="$1" 'BEGIN { for (; sum < bytes; sum += length(line) + 1) print line = "Line " ++n " of a text that two people share." }'; }
window_of() { xdotool search --all --onlyvisible --pid "$1" --name "$2" | tail -1 | grep .; }

# place PID TITLE LEFT: gives the process's window one half of the screen, and prints its id.
place() {
    eventually "a window opens" window_of "$1" "$2"
    local id
    id=$(window_of "$1" "$2")
    sleep 1
    wmctrl -ir "$id" -b remove,maximized_vert,maximized_horz
    wmctrl -ir "$id" -e "0,$3,0,780,600"
    echo "$id"
}

# measure NAME OWN OTHER X Y: X and Y are a place in the first line of both windows, clear of the carets.
measure() {
    wmctrl -ia "$2"
    sleep 1
    xdotool mousemove --window "$2" 500 300 click 1 mousemove 1599 999
    keys ctrl+Home
    sleep "$settle"
    echo "| $1, $((bytes / 1000)) kB | $(/usr/bin/python3 "$here/keys.py" "$2" "$4" "$5" "$3" "$4" "$5") |"
}

time_cairn() {
    "$cairn" serve "store-$bytes" --from text.txt >invites 2>/dev/null &
    local processes=($!) windows=() left
    eventually "the server listens" grep -q /view/ invites
    for left in 0 800; do
        CAIRN_HOME=$scratch/home-$bytes-$left configure light
        CAIRN_HOME=$scratch/home-$bytes-$left "$cairn" join "$(head -1 invites)" &
        processes+=($!) windows+=("$(place $! "document" $left)")
    done
    measure Cairn "${windows[@]}" 60 101
    kill "${processes[@]}"
}

time_gobby() {
    local port left windows=()
    port=$(python3 -c 'import socket; s = socket.create_server(("127.0.0.1", 0)); print(s.getsockname()[1])')
    mkdir "root-$bytes"
    { printf '<?xml version="1.0"?>\n<inf-text-session><buffer><segment author="0">'; cat text.txt
      printf '</segment></buffer></inf-text-session>\n'; } >"root-$bytes/document.txt.InfText"
    infinoted --security-policy=no-tls --listen-address=127.0.0.1 --port="$port" --root-directory="root-$bytes" >/dev/null 2>&1 &
    local processes=($!)
    sleep 1
    for left in 0 800; do
        local settings=config/gobby-$bytes-$left
        mkdir -p "$settings/glib-2.0/settings" && cp -r config/gtk-3.0 "$settings"
        printf "[de/0x539/gobby/preferences/user]\nname='user-$left'\nallow-remote-access=false\n[de/0x539/gobby/state/initial]\nrun=true\n" \
            >"$settings/glib-2.0/settings/keyfile"
        XDG_CONFIG_HOME=$PWD/$settings gobby --new-instance "infinote://127.0.0.1:$port/document.txt" 2>/dev/null &
        processes+=($!) windows+=("$(place $! "document" $left)")
    done
    measure Gobby "${windows[@]}" 400 139
    kill "${processes[@]}"
}

echo "| ms, median and p95 | my key | another's key |"
for bytes in ${SIZES:-5000 5000000}; do
    prose $bytes >text.txt
    # Gobby lays a long text out in the background, and is timed only after that.
    settle=$((3 + bytes / 200000))
    for editor in ${EDITORS:-cairn gobby}; do "time_$editor"; done
done

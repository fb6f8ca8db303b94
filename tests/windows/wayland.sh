#!/bin/bash
# The windows under a headless Wayland compositor: they open, take keys and the clipboard, and close, also
# while the server window is hidden.   Usage: tests/windows/wayland.sh target/debug/cairn
source "$(dirname "$0")/../common/checks.sh"

# Not under $TMPDIR, which another user may not be able to enter.
scratch=$(mktemp -d -p /tmp)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT
if [ "$(id -u)" = 0 ]; then
    # Sway refuses to run as root, and another user may not be able to read the checkout.
    install -D "$0" "$scratch/windows/wayland.sh"
    install -D "$(dirname "$0")/../common/checks.sh" "$scratch/common/checks.sh"
    install "$1" "$scratch/cairn"
    chown -R nobody "$scratch"
    cd "$scratch"
    HOME=$scratch setpriv --reuid=nobody --regid=nogroup --clear-groups bash windows/wayland.sh cairn
    exit
fi
cairn=$(realpath "${1:?the path of the cairn binary}")
cd "$scratch"
unset DISPLAY WAYLAND_DISPLAY
export XDG_RUNTIME_DIR=$scratch CAIRN_HOME=$scratch/home SWAYSOCK=$scratch/sway.sock LANG=C.UTF-8
printf 'xwayland disable\noutput * resolution 1400x900\n' >sway.conf
WLR_BACKENDS=headless WLR_RENDERER=pixman WLR_LIBINPUT_NO_DEVICES=1 sway -c sway.conf >sway.log 2>&1 &

titles() { swaymsg -t get_tree | jq -r '.. | select(.pid?) | .name'; }
on_failure() { titles; }
window() { titles | grep -q "$1"; }
no_window() { ! window "$1"; }
go() { eventually "the window $1 opens" window "$1" && swaymsg -q "[title=\"$1\"] focus" && sleep 1; }
keys() { wtype -d 30 "$@"; sleep 0.7; }
ctrl() { keys -M ctrl -k "$1" -m ctrl; }
holds() { [ "$(cat notes.txt)" = "$1" ]; }
clipboard_holds() { [ "$(timeout 5 wl-paste -n)" = "$1" ]; }

eventually "the compositor starts" swaymsg -t get_version
export WAYLAND_DISPLAY=$(basename "$scratch"/wayland-?)
# The seat has a keyboard only while some wtype runs.
wtype -s 600000 &

"$cairn" notes.txt &
go "notes.txt"
keys "añb "
check "typing reaches the file" holds "añb "
printf 'pasted' | wl-copy
sleep 1
ctrl v
check "the clipboard is pasted" holds "añb pasted"
ctrl a
ctrl c
check "and a selection is copied" clipboard_holds "añb pasted"
ctrl q
check "the writing window closes" no_window notes.txt

"$cairn" &
app=$!
go "Cairn Server"
ctrl n
check "a client window opens" window "^Client 1"
swaymsg -q '[title="Cairn Server"] move to workspace 2'
go "^Client 1"
ctrl n
check "another opens while the server window is hidden" window "^Client 2"
go "^Client 2"
keys "insert(x,1)" -k Return
check "its command reaches the server" window '^\* .*Server'
swaymsg -q '[title="^Client 2"] kill'
check "it closes while the server window is hidden" no_window "^Client 2"
go "^Client 1"
ctrl p
check "the lab opens" window "Puzzle Lab"
swaymsg -q '[title="Puzzle Lab"] move to workspace 2, kill'
check "and closes while both are hidden" no_window "Puzzle Lab"
check "no CPU is used while idle" idle
[ -z "${SCREENSHOT:-}" ] || { swaymsg -q '[title="Cairn Server"] move to workspace 1' && sleep 2 && grim "$SCREENSHOT"; }
go "Cairn Server"
ctrl q
keys -k Tab -k Return
check "the app quits" no_window .
wait "$app"
echo "$passed passed, 0 failed"

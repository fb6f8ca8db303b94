#!/bin/bash
# Korean typed through IBus keeps its order with other keys, and survives a click and a change of window.
# Usage: tests/windows/input-method.sh BINARY
source "$(dirname "$0")/drive.sh"

# IBus gets a home and a session bus of its own. In its synchronous mode it reorders any X program's keys.
export HOME=$scratch/user XDG_RUNTIME_DIR=$scratch/run GSETTINGS_BACKEND=memory
export DBUS_SESSION_BUS_ADDRESS=unix:path=$scratch/bus
export LC_ALL=C.UTF-8 XMODIFIERS=@im=ibus IBUS_ENABLE_SYNC_MODE=0
unset XDG_CONFIG_HOME XDG_CACHE_HOME IBUS_ADDRESS
mkdir -m 700 "$HOME" "$XDG_RUNTIME_DIR"
dbus-daemon --session --nofork --address="$DBUS_SESSION_BUS_ADDRESS" >/dev/null 2>&1 &
eventually "the session bus starts" test -S bus
ibus-daemon --xim --panel=disable --emoji-extension=disable >/dev/null 2>&1 &
serves_x() { xprop -root XIM_SERVERS | grep ibus; }
eventually "IBus starts" serves_x

# `ibus engine` reports a failure to set the keyboard layout even when it has switched.
engine() { ibus engine "$1" || true; [ "$(ibus engine)" = "$1" ]; }
# The dot keeps the shell from dropping a final line break.
holds() { [ "$("$cairn" export store && echo .)" = "$1." ]; }
expect() { (eventually "$1" holds "$2") || { echo "the text is: $("$cairn" export store)" >&2; exit 1; }; }

"$cairn" serve store >invites 2>log &
eventually "the server listens" grep -q /view/ invites
for number in 1 2; do
    CAIRN_HOME=$scratch/home-$number "$cairn" join "$(head -1 invites)" &
    eventually "client $number opens" window "^Client $number"
done
go "^Client 1"
eventually "the engine starts" engine hangul
sleep 1
keys shift+space

write "gks rmf."
write $'qkek\r'
expect "a space, a full stop and Enter follow their syllables" $'한 글.바다\n'
write "tks"
click 600 400
expect "a click keeps the syllable" $'한 글.바다\n산'
write "rkd"
keys Left
write "anf"
go "^Client 2"
expect "leaving the window keeps the syllable" $'한 글.바다\n산물강'
go "^Client 1"
write "qnf "
expect "nothing is typed twice" $'한 글.바다\n산물불 강'
echo "input method: passed"

#!/bin/bash
# Two people write in one file, each in a writing window of their own process.   Usage: tests/windows/writing.sh BINARY
source "$(dirname "$0")/drive.sh"

holds() { [ "$(cat "$1")" = "$2" ]; }
clipboard() { timeout 5 xclip -o -selection clipboard; }
has_invite() { clipboard | grep -q '^cairn://127.0.0.1:'; }
is_full_size() { xprop -id "$(window "$1")" _NET_WM_STATE | grep -q MAXIMIZED_VERT; }

echo "A line." >notes.md
configure light
"$cairn" notes.md &
host=$!
go "^notes.md - Cairn"
check "the window is full-size" is_full_size "^notes.md"
write "Host. "
check "typing needs no click, and is saved" holds notes.md "Host. A line."

# The host's two actions are Share, and "This machine only". The guest's one is to open the invite.
read -r width height < <(xdotool getwindowgeometry --shell "$(window "$current")" | sed -n 's/^\(WIDTH\|HEIGHT\)=//p' | xargs)
click $((width - 45)) 17
click $((width / 2 - 35)) $((height / 2 + 68))
check "the invite is on the clipboard" has_invite
invite=$(clipboard)
CAIRN_HOME=$scratch/guest configure dark
CAIRN_HOME=$scratch/guest "$cairn" "$invite" &
go "^Client . - notes.md"
keys End
write " Guest."
check "the guest's text is on the host's disk" holds notes.md "Host. A line. Guest."

click $((width - 60)) 17
keys ctrl+a
write "$scratch/copy"
keys Return
check "both texts are on the guest's disk" holds copy/notes.md "Host. A line. Guest."

go "^notes.md - Cairn"
keys ctrl+q
check "quitting asks nothing" no_window "^notes.md"
wait "$host"
go "^Client . - notes.md"
write " Away."
"$cairn" notes.md &
go "^notes.md - Cairn"
write "Back. "
for disk in notes.md copy/notes.md; do
    check "the caret and the invite are as before, and $disk has all" holds "$disk" "Host. Back. A line. Guest. Away."
done

click 118 17
click 170 327
check "the View menu opens the server window" window "notes.md - Cairn Server"
wmctrl -c "Cairn Server"
eventually "the server window closes" no_window "Cairn Server"
go "^notes.md - Cairn"
write "On. "
check "closing it closes nothing else" holds copy/notes.md "Host. Back. On. A line. Guest. Away."
echo "$passed passed, 0 failed"

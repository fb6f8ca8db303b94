#!/bin/bash
# A host's and a guest's writing windows are upgraded in place, with an edit that the host has not had.
# Usage: tests/compatibility/window.sh BINARY RELEASED_BINARY
released=$(realpath "${2:?the path of the released binary}")
source "$(dirname "$0")/../windows/drive.sh"

holds() { [ "$(cat "$1")" = "$2" ]; }
clipboard() { timeout 5 xclip -o -selection clipboard; }
has_invite() { clipboard | grep -q '^cairn://127.0.0.1:'; }
# as PERSON COMMAND...: runs it with that person's settings and stored state.
as() { CAIRN_HOME=$scratch/$1 "${@:2}"; }
# launch PERSON COMMAND...: the same, as a job that is stopped when this script ends.
launch() { CAIRN_HOME=$scratch/$1 "${@:2}" & }
quit() {
    go "$1"
    keys ctrl+q
    eventually "the window $1 closes" no_window "$1"
}
HOST="^b.md - notes"
GUEST="^Client . - b.md"

mkdir notes
echo "Another file." >notes/a.md
echo "A line." >notes/b.md
as host configure light
as guest configure dark
launch host "$released" notes
go "^a.md - notes"
keys ctrl+p
write b.md
keys Return
go "$HOST"
write "Host. "
read -r width height < <(xdotool getwindowgeometry --shell "$(window "$current")" | sed -n 's/^\(WIDTH\|HEIGHT\)=//p' | xargs)
# These are Share, and "This machine only".
click $((width - 45)) 17
click $((width / 2 - 35)) $((height / 2 + 68))
eventually "the invite is on the clipboard" has_invite
invite=$(clipboard)
launch guest "$released" "$invite"
go "$GUEST"
keys End
write " Guest."
eventually "the released windows work together" holds notes/b.md "Host. A line. Guest."
quit "$HOST"
go "$GUEST"
write " Unsent."
quit "$GUEST"

launch guest "$cairn" "$invite"
check "the guest's tab is as before, while the host is away" window "$GUEST"
go "$GUEST"
write " New."
cp "$cairn" installed
launch host ./installed notes
check "the host's tab is as before" window "$HOST"
check "the invite holds, and the unsent edit arrives once, before the guest's caret" \
    holds notes/b.md "Host. A line. Guest. Unsent. New."
go "$HOST"
write "Back. "
check "the host's caret is as before" holds notes/b.md "Host. Back. A line. Guest. Unsent. New."
check "the history reaches back to the first text" eval '[ "$("$cairn" export host/live/*/host/store.cairn --at 1)" = "Another file." ]'

cp "$cairn" upgrade
mv upgrade installed
echo "Elsewhere." >other.md
keys ctrl+o
sleep 2
keys ctrl+a
write "$scratch/other.md"
keys Return
check "a window opens another after its program has been replaced" window "^other.md"
quit "^other.md"
echo "$passed passed, 0 failed"

#!/bin/bash
# The real windows and a user's own files: what is refused, what is asked, and which file a client
# exports.   Usage: tests/windows/files.sh BINARY
source "$(dirname "$0")/drive.sh"

holds() { [ "$(cat "$1")" = "$2" ]; }

echo "my essay" >essay.txt
start light --copy essay.txt
keys ctrl+s ctrl+a
write essay.txt
keys Return Return Return
check "a session does not replace the essay" holds essay.txt "my essay"
keys ctrl+q
check "the app quits" no_window Cairn

mkdir -p project/src
echo '*.pyc' >project/.gitignore
echo 'pass' >project/src/tool.py
start light --copy project
new_clients 1
give 1 'open(/src/tool.py)' Return
give 1 'insert("# ",1)' Return
keys ctrl+e
go "Cairn Server"
keys Return Return
check "a client exports its own file to its own path" holds project/src/tool.py "# pass"

xdotool windowminimize --sync "$(window '^Client 1')"
wmctrl -c "Client 1"
unlisted() { ! wmctrl -l | grep -q "$1"; }
check "a minimised client closes" unlisted "Client 1"
crash
rm -rf "$CAIRN_HOME/recovery"

"$cairn" serve store --from essay.txt >invites 2>log &
eventually "the server listens" grep -q /view/ invites
"$cairn" join "$(head -1 invites)" &
go "^Client 1"
keys ctrl+s ctrl+a
write copy.txt
keys Return
check "a guest saves a copy" holds copy.txt "my essay"
echo "$passed passed, 0 failed"

#!/bin/bash
# Uses the Windows package under Wine, beside a Linux host. With $CAIRN_SHARED it runs the cases too, and with
# a test program as its third argument, the tests of the engine and the store.
# Usage: tests/packages/windows.sh target/debug/cairn target/dist/cairn-VERSION-windows.zip [TESTS.exe]
here=$(realpath "$(dirname "$0")")
package=$(realpath "${2:?the path of the package}")
tests=${3:+$(realpath "$3")}
source "$here/../windows/drive.sh"

export WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml= LANG=C.UTF-8
trap 'kill $(jobs -p) 2>/dev/null || true; wineserver -k || true; wineserver -w; rm -rf "$scratch"' EXIT
mkdir "$WINEPREFIX"
wineserver -p
wineboot --init >/dev/null 2>&1
prng=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -e "$prng" ] || x86_64-w64-mingw32-gcc -shared "$here/process_prng.c" -ladvapi32 -o "$prng"
x86_64-w64-mingw32-gcc "$here/hold_open.c" -o hold_open.exe
unzip -q "$package" cairn.exe
linux=$cairn cairn=$scratch/cairn
printf '#!/bin/sh\nexec wine %s/cairn.exe "$@"\n' "$scratch" >"$cairn"
chmod +x "$cairn"
on_failure() { wmctrl -l; tail ./*.log; find host copy; }
holds() { [ "$(cat "$1")" = "$2" ]; }

printf 'text abc\r\n1: delete(2)\r\n2: insert(x,3)\r\n3: insert(y,2)\r\n' >tie.puzzle
opens_no_console() { x86_64-w64-mingw32-objdump -p cairn.exe | grep 'Subsystem.*Windows GUI'; }
prints_to_a_pipe() { [ "$("$cairn" run - <tie.puzzle)" = ayxc ]; }
prints_to_a_console() { script -qec "wine cmd /c cairn.exe run tie.puzzle" /dev/null </dev/null | grep ayxc; }
reads_its_input() { script -qec "wine cmd /c 'cairn.exe run - <tie.puzzle'" /dev/null </dev/null | grep ayxc; }
check "the program asks for no console" opens_no_console
check "it prints to a pipe" prints_to_a_pipe
check "it prints to the console that it was started in" prints_to_a_console
check "also when its input is redirected" reads_its_input

if [ -n "$tests" ]; then
    wine "$tests" ttf:: text:: files:: sync:: script:: store:: folder::disk:: --skip gui:: --quiet </dev/null | cat
fi
if [ -n "${CAIRN_SHARED:-}" ]; then
    cases=("$CAIRN_SHARED"/cases/{server,undo,peers,outside}/*.puzzle)
    for script in "${cases[@]}"; do "$cairn" run "$script" </dev/null >/dev/null; done
    echo "ok: ${#cases[@]} cases"
fi

mkdir host
echo one >host/notes.txt
echo upper >host/README
echo lower >host/readme
echo device >host/aux.c
echo colon >'host/a:b?.txt'
CAIRN_HOME=$scratch/host-home "$linux" share host >invites 2>host.log &
eventually "the host starts" grep -q cairn:// invites
"$cairn" join "$(head -1 invites)" --folder copy >started 2>guest.log </dev/null &
check "a guest's folder is filled" holds copy/notes.txt one
has_stand_ins() { holds copy/_aux.c device && holds copy/a_b_.txt colon && [ "$(cat copy/[Rr]* | sort | xargs)" = "lower upper" ]; }
check "names that Windows cannot hold get stand-ins" has_stand_ins
eventually "the guest watches" grep . started
echo two >>copy/notes.txt
check "a save on Windows reaches the host" holds host/notes.txt $'one\ntwo'
echo changed >copy/_aux.c
check "also under a stand-in" holds host/aux.c changed

mkfifo hold
wine hold_open.exe copy/notes.txt <hold >held &
exec 3>hold
eventually "the file is held" grep -q held held
echo three >>host/notes.txt
echo other >host/README
check "a file that is held open holds up no other" grep -q other copy/*
check "and is left as it was" holds copy/notes.txt $'one\ntwo'
exec 3>&-
check "until it is let go" holds copy/notes.txt $'one\ntwo\nthree'
check "no copy of it is left behind" eval '! ls copy/.cairn/drafts | grep old'
check "the host's names stay as they were" eval '[ "$(LC_ALL=C ls host | xargs)" = "README a:b?.txt aux.c notes.txt readme" ]'

# The guide moves the focus, and Wine takes up to a second to draw each window, so a step waits for the last.
screen() { xwd -root -silent | cksum; }
is_still() { local before; before=$(screen); sleep 5; [ "$(screen)" = "$before" ]; }
settle() { eventually "the windows come to rest" is_still; }

start light
click 120 120
for client in 1 2 3; do eventually "client $client opens" window "^Client $client"; done
settle
give 1 'delete(2,1)' Return
settle
give 2 'insert(x,3)' Return
settle
give 3 'insert(y,2)' Return
settle
[ -z "${SCREENSHOT:-}" ] || import -window root "$SCREENSHOT"
go "Cairn Server"
settle
keys ctrl+s
settle
keys ctrl+a
write tie.ron
settle
keys Return
check "the false tie, played in real windows, opens on Linux" eval '[ "$("$linux" export tie.ron)" = ayxc ]'
keys ctrl+q
check "the app quits" no_window Cairn
echo "$passed passed, 0 failed"

#!/bin/bash
# Installs the package with apt, uses it as a desktop would, and removes it. Run it as root.
# Usage: tests/packages/deb.sh target/dist/cairn_VERSION_ARCHITECTURE.deb
package=$(realpath "${1:?the path of the package}")
source "$(dirname "$0")/../windows/drive.sh"

if dpkg -s cairn >/dev/null 2>&1; then
    echo "Cairn is installed already, and this test would remove it." >&2
    exit 2
fi
trap 'kill $(jobs -p) 2>/dev/null || true; pkill -f "^cairn --ask" || true; dpkg --purge cairn >/dev/null; rm -rf "$scratch"' EXIT
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$package" >/dev/null
cairn=/usr/bin/cairn
configure light

completes() {
    source /usr/share/bash-completion/completions/cairn
    COMP_WORDS=(cairn sh) COMP_CWORD=1
    _cairn cairn sh cairn
    [ "${COMPREPLY[*]}" = share ]
}
has_page() { dpkg-deb --fsys-tarfile "$package" | tar -xO ./usr/share/man/man1/cairn-serve.1.gz | zgrep 'listen'; }
has_guest() { grep -q joined host.log; }
holds() { [ "$(cat notes.txt)" = "$1" ]; }
# Whether each library that the running app has opened by name comes from a package that Cairn depends on.
has_dependencies() {
    local needed library
    needed=$(apt-cache depends --recurse --installed --important cairn | grep -v '^ ')
    for library in $(grep -o '/usr/lib/.*\.so.*' "/proc/$(xdotool getwindowpid "$(window "Puzzle Lab")")/maps" | sort -u); do
        grep -qx "$(dpkg -S "*/${library##*/}" | head -1 | cut -d: -f1)" <<<"$needed" || { echo "$library" >undeclared; return 1; }
    done
}
on_failure() { wmctrl -l; cat host.log undeclared; }

check "the desktop entries are valid" desktop-file-validate /usr/share/applications/cairn{,-link}.desktop
check "commands are completed" completes
check "there is a man page for a command" has_page

echo '1: insert(x,1)' >own.puzzle
gio open own.puzzle
check "a puzzle opens in the lab" window "Puzzle Lab"
check "the package depends on every library in use" has_dependencies
go "Cairn Server"
keys ctrl+q
eventually "the app quits" no_window Cairn

touch notes.txt
CAIRN_HOME=$scratch/host "$cairn" share notes.txt >invites 2>host.log &
eventually "the host starts" grep -q cairn:// invites
gio open "$(head -1 invites)"
go "^Cairn$"
sleep 3
check "a link does not connect by itself" eval '! has_guest'
keys Tab Return
check "it does once the user agrees" has_guest
go "notes.txt"
write hello
check "and the guest's typing reaches the host" holds hello
keys ctrl+q
echo "$passed passed, 0 failed"

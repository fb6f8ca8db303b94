# Drives the real windows under Xvfb. Source it from a script whose first argument is the binary.
source "$(dirname "${BASH_SOURCE[0]}")/../common/checks.sh"

if [ -z "${CAIRN_OWN_DISPLAY:-}" ]; then
    # Without -noreset, Xvfb restarts when a probe disconnects, and can refuse the window manager.
    CAIRN_OWN_DISPLAY=1 exec xvfb-run -a -s "-screen 0 ${SCREEN:-1600x1000}x24 -noreset" bash "$0" "$@"
fi
cairn=$(realpath "${1:?the path of the cairn binary}")
scratch=$(mktemp -d)
export CAIRN_HOME=$scratch/home
unset WAYLAND_DISPLAY
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$scratch"' EXIT
cd "$scratch"

on_failure() { wmctrl -l; }
window() { xdotool search --onlyvisible --name "$1" | tail -1 | grep .; }
no_window() { ! window "$1"; }
activate() { wmctrl -ia "$(window "$1")" && sleep 0.2 && [ "$(xdotool getactivewindow)" = "$(window "$1")" ]; }

go() {
    eventually "the window $1 comes to the front" activate "$1"
    current=$1
    sleep 0.6
}
keys() { for key in "$@"; do xdotool key "$key"; sleep 0.7; done; }
write() { xdotool type --delay 30 -- "$1"; sleep 0.4; }
# click X Y: within the current window.
click() { xdotool mousemove --window "$(window "$current")" "$1" "$2"; sleep 0.3; xdotool click 1; sleep 0.6; }

# configure THEME
configure() {
    mkdir -p "$CAIRN_HOME"
    echo "(format: 1, typed_paths: true, dark: Some($([ "$1" = dark ] && echo true || echo false)))" >"$CAIRN_HOME/settings.ron"
}

# start THEME [ARGUMENT...]: opens the server window.
start() {
    configure "$1"
    "$cairn" "${@:2}" &
    app=$!
    go "Cairn Server"
}

crash() {
    kill -9 "$app"
    wait "$app" 2>/dev/null || true
    eventually "the windows close" no_window "Cairn"
}

new_clients() {
    for number in "$@"; do
        go "Cairn Server"
        keys ctrl+n
        eventually "client $number opens" window "^Client $number"
        go "^Client $number"
    done
}

# apart [COUNT]: whether there are so many windows, by default four, of which none covers another.
apart() {
    wmctrl -lG | awk -v count="${1:-4}" '{ l[NR] = $3; t[NR] = $4; r[NR] = $3 + $5; b[NR] = $4 + $6 }
        END { for (i = 1; i <= NR; i++) for (j = 1; j < i; j++)
                  if (l[i] < r[j] && l[j] < r[i] && t[i] < b[j] && t[j] < b[i]) exit 1
              exit NR != count }'
}

# give CLIENT COMMAND KEY: types a command into a client's box.
give() {
    go "^Client $1"
    write "$2"
    keys "$3"
}

openbox >/dev/null 2>&1 &
eventually "the window manager starts" wmctrl -m

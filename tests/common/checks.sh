# What the tests in shell share. A script may define `on_failure`, to say more when a check fails.
set -euo pipefail

on_failure() { :; }

# eventually WHAT COMMAND...: waits up to a minute for the command to succeed.
eventually() {
    local what=$1 deadline=$((SECONDS + 60))
    shift
    until "$@" >/dev/null 2>&1; do
        if [ $SECONDS -ge $deadline ]; then
            echo "FAILED: $what" >&2
            on_failure >&2
            exit 1
        fi
        sleep 0.2
    done
}

# check WHAT COMMAND...: like eventually, and counts it.
passed=0
check() {
    eventually "$@"
    echo "ok: $1"
    passed=$((passed + 1))
}

# Whether the process $app uses no CPU for two seconds.
idle() { local before; before=$(cpu_ticks); sleep 2; [ "$(cpu_ticks)" = "$before" ]; }
cpu_ticks() { awk '{ print $14 + $15 }' "/proc/$app/stat"; }

#!/bin/bash
# The app and its puzzle lab open, away from any source.   Usage: tests/windows/opens.sh BINARY
source "$(dirname "$0")/drive.sh"

echo '1: insert(x,1)' >own.puzzle
start light own.puzzle
eventually "the lab opens" window "[Ll]ab"

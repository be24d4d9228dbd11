#!/bin/bash
# Runs a Windows program in the folder WINEPREFIX, with no display, and leaves nothing running.
: "${WINEPREFIX:?}"
export WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=" DISPLAY=
PATH=/usr/lib/wine:$PATH
trap 'wineserver --kill; wineserver --wait' EXIT
[ -d "$WINEPREFIX" ] || { wine64 wineboot --init; wineserver --wait; } > /dev/null 2>&1
wine64 "$@"

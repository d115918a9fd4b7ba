#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Installed as overlay-sweep and overlay-report, with CMake's values between the at signs.
set -eu
tool=@tool@
bin=$(dirname "$(readlink -f "$0")")

# A distribution's packages are for its own interpreter, whichever comes first in PATH.
needed='import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))'
[ $tool = sweep ] && modules= || modules='matplotlib scipy'
for python in python3 /usr/bin/python3; do
    # shellcheck disable=SC2086 # each module is a word
    if "$python" -c "$needed" $modules 2>/dev/null; then
        OVERLAY_TOOLS=$bin/overlay- OVERLAY_COMPARE=$bin/overlay-compare \
            exec "$python" -B "$bin/@to_python@/$tool.py" "$@"
    fi
done
echo "overlay-$tool: needs python3${modules:+ with Matplotlib and SciPy}" >&2
exit 2

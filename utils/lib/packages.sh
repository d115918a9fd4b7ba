# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Installs Debian packages and downloads Debian's ns-3 source. Sourced by the scripts in utils/.

say() { printf 'art-overlay: %s\n' "$*" >&2; }

die() {
    say "$*"
    exit 2
}

is_debian_12() {
    grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

can_be_root() { [ "$(id -u)" = 0 ] || command -v sudo >/dev/null; }

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    else
        sudo "$@"
    fi
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# Without apt, CMake says what is missing.
install_packages() {
    has_apt || return 0
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ -n "${missing[*]-}" ] || return 0
    can_be_root || die "sudo is missing; as root, run: apt-get install ${missing[*]-}"

    say "installing ${missing[*]-}"
    local quietly=(env DEBIAN_FRONTEND=noninteractive)
    # An interrupted installation blocks apt until dpkg has finished it.
    as_root "${quietly[@]}" dpkg --configure -a >&2
    as_root apt-get -qq update >&2 || say "some package lists could not be updated"
    as_root "${quietly[@]}" apt-get -qq -y -o DPkg::Lock::Timeout=300 --no-install-recommends \
        install ${missing[@]+"${missing[@]}"} >&2 || die "could not install ${missing[*]-}"
}

# What the module needs beside ns-3, as cmake/libraries.cmake and wscript look for it.
install_libraries() { install_packages libboost-dev libpugixml-dev rapidjson-dev zlib1g-dev; }

# Debian's Python packages are for its own interpreter, whichever comes first in PATH.
python_path() { if has_apt; then echo /usr/bin/python3; else command -v python3; fi; }

install_plotting() {
    install_packages python3-matplotlib python3-scipy
    "$(python_path)" -c 'import matplotlib, scipy' 2>/dev/null ||
        die "reports need Python's matplotlib and scipy, and one is missing"
}

# Unpacks ns-3.37 as directory $1. A private apt directory spares the system a deb-src entry.
download_ns3() {
    local tree=$1 work=$1.partial mirror
    is_debian_12 || die "this needs a source tree of ns-3.37 or later, which is downloaded on Debian 12 only.
Unpack a release of ns-3, install g++, CMake, Boost, pugixml, RapidJSON and zlib, and run this
again with NS3_DIR set to the folder that holds ns-3's src/ and contrib/."
    say "downloading Debian's source package of ns-3.37"
    rm -rf "$work"
    mkdir -p "$work/lists/partial" "$work/cache" "$work/tree"

    # shellcheck disable=SC2016 # apt expands these fields
    mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
        awk '$1 ~ /^(bookworm|oldstable|stable)$/ && $2 == "main" && !seen++ { print $3 }')
    [ -n "$mirror" ] || die "apt has no source for bookworm main; set NS3_DIR to an ns-3 source tree"
    echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm main" \
        >"$work/sources.list"

    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=-
        -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache")
    (cd "$work" && "${apt[@]}" update && "${apt[@]}" source --download-only ns3) \
        >"$work/log" 2>&1 || die "could not download ns-3: $(tail -n 3 "$work/log")"
    tar -xf "$work"/ns3_3.37.orig.tar.* -C "$work/tree" --strip-components=1 --no-same-owner
    # The rename is atomic, so a tree that exists is whole.
    mv "$work/tree/ns-3.37" "$tree"
    rm -rf "$work"
}

# shellcheck shell=bash
# What the scripts in this folder share. Sourcing it sets $root, $build and $jobs.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$(realpath -m "${PIOLENS_BUILD:-$root/build}")
jobs=${PIOLENS_JOBS:-$(nproc)}

say() { printf '\n== %s\n' "$*"; }

die() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
    exit 2
}

# Prints the script's opening comment and exits, if the first argument asks for help.
offer_help() {
    [[ ${1-} == --help || ${1-} == -h ]] || return 0
    sed -n '2,/^[^#]/s/^# \?//p' "$0" | grep -v '^shellcheck'
    exit 0
}

is_installed() {
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# missing_packages GROUP...
missing_packages() {
    local group package command
    while read -r group package command; do
        [[ " $* " == *" $group "* && -n $package ]] || continue
        if [[ -n $command ]] && command -v "$command" >/dev/null; then continue; fi
        is_installed "$package" || echo "$package"
    done <"$root/tools/scripts/packages.txt" | sort -u
}

# install_packages GROUP...: does nothing, and needs no root, if nothing is missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "No apt-get here: install the equivalents of tools/scripts/packages.txt yourself." >&2
        return
    fi
    local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    say "Installing ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null ||
            die "there is no sudo. As root: apt-get install --no-install-recommends ${missing[*]}"
        apt=(sudo "${apt[@]}")
    fi
    # One dead third-party source fails the update, though Debian's own lists have arrived.
    "${apt[@]}" update || echo "apt-get update failed; trying with the lists at hand." >&2
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

# configure CMAKE-OPTION...
configure() { cmake -S "$root" -B "$build" --log-level=WARNING "$@"; }

# compile TARGET...
compile() { cmake --build "$build" --parallel "$jobs" --target "$@"; }

#!/usr/bin/env bash
# Usage: compare.sh [CC [INCLUDE_DIR]]
# Builds the probe with our headers and with the system's for Lua 5.4, and compares what it prints. Both builds link
# the system's library, so only the headers differ.
set -euo pipefail

# Meson puts the drop-in on this path, where it would stand in for the system's library.
unset LD_LIBRARY_PATH

here=$(cd "$(dirname "$0")" && pwd)
read -ra compiler <<<"${1:-${CC:-cc}}"
ours=${2:-$here/../../include/perigee}
if ! pkg-config --exists lua5.4; then
    echo "skipped: the development files of Lua 5.4 are not installed" >&2
    exit 77
fi
read -ra system_flags <<<"$(pkg-config --cflags lua5.4)"
read -ra libraries <<<"$(pkg-config --libs lua5.4)"
multiarch=$("${compiler[@]}" -print-multiarch 2>/dev/null || true)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

probe() {
    local name=$1
    shift
    "${compiler[@]}" -std=c11 "$@" "$here/probe.c" "${libraries[@]}" -o "$scratch/$name"
    "$scratch/$name" >"$scratch/$name.txt"
}

probe system "${system_flags[@]}"
probe ours "-I$ours" ${multiarch:+"-DPERIGEE_MULTIARCH=\"$multiarch\""}
diff -u "$scratch/system.txt" "$scratch/ours.txt"
echo "$(wc -l <"$scratch/ours.txt") facts agree"

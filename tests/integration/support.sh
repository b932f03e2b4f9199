# shellcheck shell=bash
# What the integration tests share. Sourcing this enters a scratch folder, which is removed when the test ends.
set -euo pipefail

export fixtures=$PERIGEE_SOURCE/tests/integration/fixtures
examples=$PERIGEE_SOURCE/docs/examples
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# needs PROGRAM...: skips the test if one is not installed.
needs() {
    local program
    for program; do
        command -v "$program" >/dev/null || { echo "skipped: $program is not installed" && exit 77; }
    done
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    "$@" >"$scratch/quiet.log" 2>&1 || { cat "$scratch/quiet.log" >&2 && fail "$*"; }
}

# Commits the sources, as they are now, to a new repository in the folder `repository`.
make_repository() {
    mkdir repository
    (cd "$PERIGEE_SOURCE" && tar --create .ci .gitignore bench compiler dev docs include meson.build meson_options.txt \
        tests vm) | tar --extract --directory repository
    git -C repository init --quiet
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false \
        commit --quiet --no-verify --message sources
}

# check_embed PROGRAM PERIGEEC: runs a build of the example host on a bytecode file.
check_embed() {
    (cd "$examples/fixtures" && "$2" -o "$scratch/invoice.pbc" invoice.lua)
    "$1" "$scratch/invoice.pbc" | diff "$examples/fixtures/invoice.out" - || fail "$1 printed something else"
}

# check_installation PREFIX: uses what was installed as its users would. Sets `libdir`.
check_installation() {
    local prefix=$1 path flags
    libdir=$(dirname "$(find "$prefix" -name libperigee.a)")
    for path in "$prefix"/include/perigee/{lua.h,lauxlib.h,lualib.h,luaconf.h,lua.hpp,perigee.h} \
        "$prefix"/share/man/man1/perigee{,c}.1 "$libdir"/{libperigee.so.0,perigee/liblua5.4.so.0}; do
        [[ -f $path ]] || fail "$path was not installed"
    done
    [[ -z $(find "$libdir" -maxdepth 1 -name 'liblua*') ]] || fail "the drop-in shadows the system's Lua"

    env -i "$prefix/bin/perigee" "$examples/vector.lua" | diff "$examples/vector.out" -

    read -ra flags < <(PKG_CONFIG_PATH=$libdir/pkgconfig pkg-config --cflags --libs perigee)
    $CC "$examples/embed.c" "${flags[@]}" -o embed_shared
    LD_LIBRARY_PATH=$libdir check_embed ./embed_shared "$prefix/bin/perigeec"

    $CC "$examples/embed.c" -I"$prefix/include/perigee" "$libdir/libperigee.a" -lm -o embed_static
    check_embed ./embed_static "$prefix/bin/perigeec"
}

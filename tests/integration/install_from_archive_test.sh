#!/usr/bin/env bash
# A `meson dist` archive installs with libffi and libedit off, and builds as a subproject.
# Both builds are unoptimised, which is quick and also covers the dispatch loop without tail calls.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs git meson pkg-config xz

make_repository
quietly meson setup -Dtests=disabled repository/build repository
quietly meson dist -C repository/build --no-tests
mkdir -p host/subprojects/perigee
tar --extract --strip-components 1 --directory host/subprojects/perigee --file repository/build/meson-dist/*.tar.xz
rm -rf repository

quietly meson setup --prefix "$scratch/prefix" --buildtype plain -Dffi=disabled -Dlibedit=disabled -Dtests=disabled \
    minimal host/subprojects/perigee
quietly meson install -C minimal
check_installation "$scratch/prefix"
dependencies=$(readelf --dynamic prefix/bin/perigee "$libdir/libperigee.so.0" | grep NEEDED)
[[ $dependencies != *libffi* && $dependencies != *libedit* ]] || fail "a library that is off is linked: $dependencies"
[[ $(prefix/bin/perigee -e 'print((pcall(require, "ffi")))') == false ]] || fail "the ffi is off, yet it loads"
[[ $(prefix/bin/perigee -i <<<'6 * 7') == *42* ]] || fail "the REPL does not work without libedit"

cp "$fixtures/host_meson.build" host/meson.build
cp "$PERIGEE_SOURCE/docs/examples/embed.c" host
quietly meson setup --force-fallback-for perigee --buildtype plain host/build host
quietly meson compile -C host/build embed
check_embed host/build/embed "$PERIGEEC"

# A subproject's own default options are ignored, so the defines must follow the host's build type.
! grep -q -e -DPERIGEE_TAIL_CALLS host/build/compile_commands.json || fail "an unoptimised host gets tail calls"
quietly meson setup --force-fallback-for perigee --buildtype release host/release host
for flag in -DPERIGEE_TAIL_CALLS -DNDEBUG; do
    grep -q -e "$flag" host/release/compile_commands.json || fail "an optimised host does not get $flag"
done

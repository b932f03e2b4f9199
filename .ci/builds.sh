# shellcheck shell=bash
# The named builds, and the packages that they need. The script that sources this sets `root` to the repository.
# Everything here reports on standard error, which leaves standard output to the program being run.
: "${root:?}"

# need PACKAGE...: installs those that are missing on Debian. Elsewhere it can only name them.
need() {
    if ! grep -qsE '^ID(_LIKE)?=.*debian' /etc/os-release; then
        echo "dev: this needs your system's equivalents of these Debian packages: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package; do
        if [[ $(dpkg-query --show --showformat='${db:Status-Status} ' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done
    [[ ${#missing[@]} != 0 ]] || return 0

    echo "dev: installing Debian packages: ${missing[*]}" >&2
    [[ $EUID == 0 ]] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2 </dev/null &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# configure NAME: sets up build/NAME, and does so again when its options, the tests or the libraries at hand change.
configure() {
    local directory=$root/build/$1 compiler=gcc options=()
    local sanitized=(-Dbuildtype=custom -Doptimization=1 -Ddebug=true -Db_lundef=false)
    local strict=('-Db_sanitize=address,undefined' '-Dc_args=-fno-sanitize-recover=all -gline-tables-only')
    case $1 in
    release) ;;
    clang) compiler=clang ;;
    sanitize) compiler=clang options=("${sanitized[@]}" "${strict[@]}") ;;
    fuzz) compiler=clang options=("${sanitized[@]}" "${strict[@]}" -Dfuzzers=true -Dtests=disabled) ;;
    threads) compiler=clang options=("${sanitized[@]}" -Db_sanitize=thread -Dc_args=-gline-tables-only) ;;
    stress) options=(-Dbuildtype=debugoptimized -Dstress=true -Dc_args=-g1) ;;
    no-flags) options=(-Dabsence_flags=false) ;;
    no-caches) options=(-Dinline_caches=false) ;;
    *) echo "dev: there is no build named '$1'" >&2 && return 2 ;;
    esac

    local packages=("$compiler" libc6-dev binutils meson ninja-build pkg-config libffi-dev libedit-dev)
    [[ $compiler != clang ]] || packages+=(libclang-rt-dev)
    need "${packages[@]}" || return

    local inputs log again=()
    inputs=$(
        echo "$compiler ${options[*]}"
        bash "$root/tests/discover.sh"
        pkg-config --list-all | grep -oE '^(cmocka|libffi|libedit|lua5\.4|luajit) ' | sort
        command -v luac5.4 || true
    )
    [[ $inputs != "$(cat "$directory/inputs" 2>/dev/null)" ]] || return 0

    [[ ! -f $directory/build.ninja ]] || again=(--reconfigure)
    if ! log=$(CC=$compiler meson setup "${again[@]}" -Dwerror=true "${options[@]}" "$directory" "$root" 2>&1); then
        echo "$log" >&2
        return 1
    fi
    echo "$inputs" >"$directory/inputs"
}

# build NAME [TARGET...]: builds the targets, or everything, in build/NAME. It is silent if there is nothing to do.
build() {
    configure "$1" || return
    local directory=$root/build/$1 log
    [[ $(ninja -C "$directory" -n "${@:2}" 2>&1) != *'no work to do'* ]] || return 0
    echo "dev: building $1" >&2
    if [[ -t 2 ]]; then
        ninja -C "$directory" "${@:2}" >&2
    elif ! log=$(ninja -C "$directory" "${@:2}" 2>&1); then
        grep -vE '^\[[0-9]+/[0-9]+\] ' <<<"$log" >&2
        return 1
    fi
}

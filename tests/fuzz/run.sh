#!/usr/bin/env bash
# Runs every fuzzer, or those whose name contains TARGET, side by side for SECONDS.
#
#     run.sh BUILD_DIR SECONDS [TARGET]
#
# Each keeps its log, its findings and a corpus that grows from run to run in BUILD_DIR/fuzzing/NAME. With 0 seconds it
# makes a short pass from the seeds alone, with a fixed random seed.
set -euo pipefail
shopt -s globstar nullglob

if [[ $# -lt 2 || $# -gt 3 || ! $2 =~ ^[0-9]+$ ]]; then
    echo "usage: $0 BUILD_DIR SECONDS [TARGET]" >&2
    exit 2
fi
build=$(cd "$1" && pwd)
seconds=$2
cd "$(dirname "$0")/../.."

max_size=6144
# Recording where each block was allocated would halve the speed. Run a finding by itself to see that.
export ASAN_OPTIONS=${ASAN_OPTIONS:-allocator_may_return_null=1:quarantine_size_mb=8:malloc_context_size=0}
export UBSAN_OPTIONS=${UBSAN_OPTIONS:-halt_on_error=1:print_stacktrace=1}

# plant NAME FOLDER: makes the target's seeds from the repository's Lua tests.
plant() {
    local script seed
    for script in tests/**/*.lua docs/examples/*.lua; do
        seed=$2/${script//\//-}
        case $1 in
        pattern)
            # Each call of the string library gives its format or pattern, and its own text as the subject.
            sed -nE 's/.*(find|match|gsub|pack|packsize|format)\([^"]*"([^"]+)".*/\2\n<%1>\n&/p' "$script" |
                head -n 120 | split -l 3 - "$seed."
            ;;
        ffi_*)
            [[ $script == tests/ffi/* ]] || continue
            awk -v seed="$seed" '
                sub(/.*\[\[/, "") { file = seed "." NR }
                file { ended = sub(/\]\].*/, ""); print >file; if (ended) { close(file); file = "" } }' "$script"
            ;;
        luac)
            # Some fixtures are malformed on purpose.
            luac5.4 -o "$seed" "$script" 2>/dev/null || continue
            luac5.4 -s -o "$seed.stripped" "$script"
            ;;
        *) cp "$script" "$seed" ;;
        esac
    done
    # libFuzzer would cut a longer one short, and that leaves nothing that loads.
    find "$2" -type f -size "+${max_size}c" -delete
    [[ -n $(ls "$2") ]] || { echo "fuzz: no seeds for $1" >&2 && return 1; }
}

names=() jobs=()
trap '[[ ${#jobs[@]} == 0 ]] || kill "${jobs[@]}" 2>/dev/null || true' EXIT
for source in tests/fuzz/*_fuzz.c; do
    name=$(basename "$source" _fuzz.c)
    program=$build/tests/fuzz/${name}_fuzz
    folder=$build/fuzzing/$name
    [[ ${name}_fuzz == *"${3:-}"* && ($name != ffi_* || -x $program) ]] || continue

    rm -rf "$folder/seeds" "$folder/pass"
    mkdir -p "$folder"/{seeds,pass,corpus}
    plant "$name" "$folder/seeds"
    options=(-max_len="$max_size" -timeout=30 -print_final_stats=1 -artifact_prefix="$folder/")
    [[ ! -f tests/fuzz/$name.dict ]] || options+=(-dict="tests/fuzz/$name.dict")
    if [[ $seconds == 0 ]]; then
        options+=(-seed=1 -runs=5000 "$folder/pass")
    else
        options+=(-max_total_time="$seconds" "$folder/corpus")
    fi
    nice -n 19 "$program" "${options[@]}" "$folder/seeds" >"$folder/log" 2>&1 &
    names+=("$name") jobs+=($!)
done
[[ ${#names[@]} != 0 ]] || { echo "fuzz: no target matches '${3:-}'" >&2 && exit 2; }

status=0
for index in "${!names[@]}"; do
    log=$build/fuzzing/${names[index]}/log
    if wait "${jobs[index]}"; then
        echo "${names[index]}: clean, $(sed -n 's/^Done //p' "$log")"
    else
        tail -n 70 "$log"
        echo "${names[index]}: FAILED; see $log"
        status=1
    fi
    unset 'jobs[index]'
done
exit "$status"

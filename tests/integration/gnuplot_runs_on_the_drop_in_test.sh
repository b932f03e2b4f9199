#!/usr/bin/env bash
# Debian's gnuplot, unmodified, draws the same TikZ picture on the drop-in as on liblua5.4.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs gnuplot ldd

drop_in_folder=$PERIGEE_BUILD/vm
[[ $(LD_LIBRARY_PATH=$drop_in_folder ldd "$(command -v gnuplot)") == *"$drop_in_folder/liblua5.4.so.0"* ]] ||
    fail "gnuplot does not use the drop-in"

# Comments are left out because one holds the time of day.
draw() {
    gnuplot -e 'set terminal lua tikz standalone; set title "Waves"; set grid' \
        -e 'plot sin(x) with lines, cos(x) / 2 with points, x / 10 with filledcurves y=0' 2>&1 | grep -v '^%'
}
draw >expected
LD_LIBRARY_PATH=$drop_in_folder draw >actual
grep -q 'end{tikzpicture}' expected
diff expected actual

# shellcheck shell=bash
# What the scripts that draw a figure share. Source it with the script's own arguments. It sets
# `bilayer`, `folder`, and `options` for each sweep.
if [[ ${1:-} == -* ]]; then
    sed -n '2,/^[^#]/s/^# \?//p' "$0"
    [[ $1 == --help || $1 == -h ]] || exit 2
    exit
fi
folder=$(realpath -m "${1:-$(dirname "$0")/../build/$(basename "$0")}")
options=(--precision 0.1 --frames 20000 "${@:2}")
[[ ${RARE:-} == no ]] || options+=(--rare)
bilayer=${BILAYER_BIN:+$(realpath "$BILAYER_BIN")/bilayer}
# shellcheck source=scripts/lib/setup.sh
source "$(dirname "$0")/lib/setup.sh"

if [[ -z $bilayer ]]; then
    need_packages build
    build_into build
    bilayer=build/bin/bilayer
fi
curves=()
labels=()

# curve NAME LABEL SWEEP-OPTION...
curve() {
    say "Sweeping: $2"
    "$bilayer" sweep "${@:3}" --out "$folder/$1" "${options[@]}"
    curves+=("$folder/$1")
    labels+=(--label "$2")
}

# draw REPORT-OPTION...
draw() {
    "$bilayer" report "${curves[@]}" "${labels[@]}" --out "$folder/report" "$@"
    say "The figure is $folder/report/outage.svg"
}

# shellcheck shell=bash
# What the scripts share: Debian packages, Python tools and builds. Sourcing it moves to the
# project's root.
cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit 1

say() {
    printf '\n== %s\n' "$*" >&2
}

# need_packages LIST...: installs what is missing of scripts/packages/LIST.txt.
need_packages() {
    local list package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian: install the equivalents of scripts/packages/$1.txt yourself"
        return
    fi
    for list in "$@"; do
        while read -r package; do
            [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
                missing+=("$package")
        done <"scripts/packages/$list.txt"
    done
    ((${#missing[@]})) || return 0
    say "Installing Debian packages: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Puts build/venv first on the PATH: Debian's Python, with the tools that Debian 12 lacks.
# Debian has xdist too, but its workers may run off the main thread, where no signal arrives.
need_python_tools() {
    local wanted=scripts/packages/python.txt
    if ! cmp -s $wanted build/venv/installed.txt; then
        say "Installing Python packages into build/venv: $(xargs <$wanted)"
        /usr/bin/python3 -m venv --system-site-packages build/venv
        build/venv/bin/pip install --quiet --requirement $wanted
        cp $wanted build/venv/installed.txt
    fi
    PATH=$PWD/build/venv/bin:$PATH
}

# configure_into DIR [CMAKE-FLAG]...
configure_into() {
    local folder=$1 generator=()
    shift
    if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        generator=(-G Ninja)
    fi
    cmake -S . -B "$folder" "${generator[@]}" "$@" >/dev/null
}

# build_into DIR [CMAKE-FLAG]...: shows the compiler's output only when the build fails.
build_into() {
    say "Building into $1/"
    configure_into "$@"
    if ! cmake --build "$1" --parallel "$(nproc)" >"$1/build.log" 2>&1; then
        cat "$1/build.log" >&2
        return 1
    fi
}

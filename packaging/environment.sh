# Shared by the scripts in this folder: makes .venv, and installs the system packages that it needs.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${GMAOA_VENV:-$root/.venv}

qt_packages=(
    libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 libxcb-cursor0
    libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-xkb1 fonts-dejavu-core
)

say() { echo "$*" >&2; }

# Install those of the Debian packages that are missing, or print the command and fail.
need_packages() {
    command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
    local missing=() package as_root=()
    for package in "$@"; do
        # Newer releases add t64 to some names.
        [[ $(dpkg-query -W -f='${Status}\n' "$package" "${package}t64" 2>/dev/null) == *"ok installed"* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo -n)
    if "${as_root[@]}" true 2>/dev/null; then
        say "Installing system packages: ${missing[*]}"
        "${as_root[@]}" apt-get update -qq >&2 || true
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 && return 0
    fi
    say "Some system packages are missing. Install them, then try again:"
    say "    sudo apt-get update && sudo apt-get install ${missing[*]}"
    return 1
}

find_python() {
    local name
    for name in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    say "gmaoa needs Python 3.11 or later. Install it, or name it in the variable PYTHON."
    return 1
}

pinned=(--constraint "$root/packaging/constraints.txt")

# Building CBC or LLVM from source would take long and then fail.
pip_install() {
    "$venv/bin/pip" install --quiet --disable-pip-version-check \
        --only-binary cbcbox,llvmlite,numba "$@" >&2
}

# Install what this computer can have: first all that gmaoa cannot do without, then the ILP engine.
install_in_parts() {
    "$venv/bin/python" - "$root/pyproject.toml" "$1" "$venv" <<'END'
import pathlib, sys, tomllib
project = tomllib.loads(pathlib.Path(sys.argv[1]).read_text(encoding="utf-8"))["project"]
wanted = project["dependencies"]
for extra in filter(None, sys.argv[2].split(",")):
    wanted += project["optional-dependencies"][extra]
for name, is_ilp in (("needed.txt", False), ("ilp.txt", True)):
    lines = [line for line in wanted if line.startswith(("mip", "pynauty")) == is_ilp]
    pathlib.Path(sys.argv[3], name).write_text("\n".join(lines))
END
    if ! pip_install "${pinned[@]}" --requirement "$venv/needed.txt"; then
        say "The tested versions cannot be had here. Trying the newest that can."
        pip_install --prefer-binary --requirement "$venv/needed.txt"
    fi
    pip_install --no-deps --editable "$root"
    pip_install "${pinned[@]}" --requirement "$venv/ilp.txt" ||
        say "The ILP engine cannot be installed here. Everything else works without it."
}

# Make the environment, with the extras given as "test,cluster", unless it is up to date.
need_environment() {
    local stamp=$venv/.installed-${1:-plain} wanted python tools=()
    wanted=$({ echo "$root"; cat "$root/pyproject.toml" "$root/packaging/constraints.txt"; } | cksum)
    [[ -f $stamp && $(<"$stamp") == "$wanted" ]] && return 0
    python=$(find_python)
    "$python" -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
    # pynauty is built from source.
    command -v cc >/dev/null && command -v make >/dev/null || tools+=(build-essential)
    "$python" -c 'import os, sys, sysconfig
sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' || tools+=(python3-dev)
    ((${#tools[@]} == 0)) || need_packages "${tools[@]}" ||
        say "Going on without them: only the ILP engine needs them."
    say "Installing gmaoa into $venv. This takes a few minutes, once."
    [[ -x $venv/bin/pip ]] || "$python" -m venv "$venv"
    if ! pip_install "${pinned[@]}" --editable "$root${1:+[$1]}"; then
        say "Not everything can be installed here. Installing what can."
        install_in_parts "$1"
    fi
    echo "$wanted" >"$stamp"
}

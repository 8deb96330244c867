# shellcheck shell=bash
# What every script needs first: uv, a Python for Home Assistant, and virtual environments.
# Sourced. Progress goes to stderr. Written for bash 3.2, which macOS ships.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/led-driver
PYTHON_VERSIONS=">=3.14.2,<3.15"
DEBIAN_PYTHON=$CACHE/python314
NEWEST=$ROOT/.venv-demo

# shellcheck source=scripts/lib/debian.sh
source "$ROOT/scripts/lib/debian.sh"

say() { printf '==> %s\n' "$*" >&2; }
die() { printf 'Error: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }

# offer_help ARGUMENT...: answers --help with the script's first comment, before any install.
offer_help() {
  [[ ${1:-} == -h || ${1:-} == --help ]] || return 0
  sed -n '1d; /^#/!q; s/^# \{0,1\}//p' "$0"
  exit
}

# step MESSAGE COMMAND...: shows the command's output only if it fails, and that it goes on.
step() (
  say "$1"
  shift
  output=$(mktemp)
  while sleep 10 &>/dev/null && kill -0 $$; do echo "    still working"; done >&2 &
  trap '(($? == 0)) || cat "$output" >&2; kill $!; rm "$output"' EXIT
  ("$@") &>"$output"
)

# Puts uv on PATH, installing it into the cache where there is none.
need_uv() {
  uv --version &>/dev/null && return
  PATH=$CACHE/uv/bin:$PATH
  [[ -x $CACHE/uv/bin/uv ]] || step "Installing uv into $CACHE" install_uv "$CACHE/uv"
  hash -r
}

install_uv() {
  if python3 -m pip --version; then
    python3 -m pip install --upgrade --target "$1" uv
  else
    python3 -c 'import ensurepip' || apt_install python3-venv ca-certificates
    python3 -m venv --clear "$1"
    "$1/bin/pip" install uv
  fi
}

# Sets PYTHON to one on PATH, else to uv's, else to Debian testing's.
need_python() {
  need_uv
  PYTHON=$(find_python) && return
  step "Downloading Python 3.14" download_python
  PYTHON=$(find_python)
}

find_python() {
  uv python find --system --no-project --python-preference system "$PYTHON_VERSIONS" \
    2>/dev/null && return
  [[ -e $DEBIAN_PYTHON/.complete ]] && echo "$DEBIAN_PYTHON/usr/bin/python3.14"
}

download_python() {
  uv python install --no-bin "$PYTHON_VERSIONS" && return
  have apt-get || die "Install Python 3.14.2 or a later 3.14, and run this again."
  unpack_python "$DEBIAN_PYTHON"
}

# run_python MODULE [ARGUMENT]...: becomes one of scripts/lib, in $PYTHON.
run_python() {
  PYTHONPATH=$ROOT exec "$PYTHON" -P -m "scripts.lib.$1" "${@:2}"
}

# need_venv FOLDER REQUIREMENTS: does nothing until a requirements file changes.
need_venv() {
  local venv=$1 requirements=$2 wanted
  wanted=$(cat "$ROOT/requirements.txt" "$requirements" | cksum)
  [[ -x $venv/bin/python && $(cat "$venv/.installed" 2>/dev/null) == "$wanted" ]] && return

  need_uv
  if [[ ! -x $venv/bin/python ]]; then
    need_python
    uv venv --quiet --no-project --clear --python "$PYTHON" "$venv"
  fi
  step "Installing ${requirements##*/} into ${venv##*/}" \
    uv pip install --python "$venv" --requirements "$requirements"
  echo "$wanted" >"$venv/.installed"
}

# Keeps the newest Home Assistant in .venv-demo, looking for a release once a day.
need_newest_home_assistant() {
  local complete=$NEWEST/.complete
  need_venv "$NEWEST" "$ROOT/requirements_demo.txt"
  [[ -e $complete && -z $(find "$complete" -mmin +1440) ]] && return

  need_uv
  if [[ -e $complete ]]; then
    if ! step "Looking for a newer Home Assistant" \
      uv pip install --python "$NEWEST" --upgrade-package homeassistant homeassistant; then
      say "Going on with the one that is installed"
      return
    fi
    rm "$complete"
  fi
  step "Installing Home Assistant's frontend (over 100 MB)" install_integrations
  touch "$complete"
}

# need_integrations DOMAIN...: adds what more of its own integrations need to .venv-demo.
need_integrations() {
  need_uv
  step "Installing what Home Assistant needs for: $*" install_integrations "$@"
}

install_integrations() {
  local packages
  packages=$(PYTHON=$NEWEST/bin/python run_python requirements "$@")
  # The voice pipeline's packages have no wheel for Python 3.14.
  [[ $packages != *pymicro* ]] || have c++ || apt_install g++
  uv pip install --python "$NEWEST" --requirements - <<<"$packages"
}

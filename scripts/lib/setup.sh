# shellcheck shell=bash
# What every script needs first: uv, a Python for Home Assistant, and virtual environments.
# Sourced. Progress goes to stderr. Written for bash 3.2, which macOS ships.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/led-driver
PYTHON_VERSIONS=">=3.14.2,<3.15"

# shellcheck source=scripts/lib/debian.sh
source "$ROOT/scripts/lib/debian.sh"

say() { printf '==> %s\n' "$*" >&2; }
die() { printf 'Error: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }

# Puts uv on PATH, installing it into the cache where there is none.
need_uv() {
  uv --version >/dev/null 2>&1 && return
  PATH=$CACHE/uv/bin:$PATH
  [[ -x $CACHE/uv/bin/uv ]] && return

  say "Installing uv into $CACHE/uv"
  if python3 -m pip --version >/dev/null 2>&1; then
    PIP_ROOT_USER_ACTION=ignore python3 -m pip install --upgrade --target "$CACHE/uv" uv >&2
  else
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv ca-certificates
    python3 -m venv --clear "$CACHE/uv"
    "$CACHE/uv/bin/pip" install uv >&2
  fi
  hash -r
}

# Sets PYTHON to one on PATH, else to uv's, else to Debian testing's.
need_python() {
  need_uv
  local find=(uv python find --system --no-project --python-preference system "$PYTHON_VERSIONS")
  local unpacked=$CACHE/python314
  PYTHON=$("${find[@]}" 2>/dev/null) && return

  if [[ ! -e $unpacked/.complete ]]; then
    say "Downloading Python 3.14 with uv"
    if uv python install --no-bin "$PYTHON_VERSIONS" >&2; then
      PYTHON=$("${find[@]}")
      return
    fi
    have apt-get || die "Install Python 3.14.2 or a later 3.14, and run this again."
    say "uv has none to offer: unpacking Debian testing's Python into $unpacked"
    unpack_python "$unpacked"
  fi
  PYTHON=$unpacked/usr/bin/python3.14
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
  say "Installing ${requirements##*/} into ${venv##*/}"
  uv pip install --python "$venv" --requirements "$requirements"
  echo "$wanted" >"$venv/.installed"
}

# Keeps the newest Home Assistant in .venv-demo, looking for a release once a day.
need_newest_home_assistant() {
  local venv=$ROOT/.venv-demo
  local complete=$venv/.complete
  need_venv "$venv" "$ROOT/requirements_demo.txt"
  [[ -e $complete && -z $(find "$complete" -mmin +1440) ]] && return

  need_uv
  if [[ -e $complete ]]; then
    say "Looking for a newer Home Assistant"
    if ! uv pip install --python "$venv" --upgrade-package homeassistant homeassistant; then
      say "Going on with the one that is installed"
      return
    fi
    rm "$complete"
  fi
  have c++ || apt_install g++ # Two of these have no wheel for Python 3.14.
  say "Installing Home Assistant's frontend and built-in parts (over 100 MB)"
  need_integrations
  touch "$complete"
}

# need_integrations [DOMAIN]...: gives the newest Home Assistant what it needs to start,
# and what these integrations of its own need.
need_integrations() {
  local venv=$ROOT/.venv-demo
  need_uv
  "$venv/bin/python" -P "$ROOT/scripts/lib/first_start.py" "$@" |
    uv pip install --quiet --python "$venv" --requirements -
}

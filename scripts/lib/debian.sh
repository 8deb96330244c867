# shellcheck shell=bash
# Debian's packages: installed, or taken from Debian testing into a private folder.
# Sourced by setup.sh.

# apt_install PACKAGE...
apt_install() {
  have apt-get || die "Install your system's equivalent of these Debian packages: $*"
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
  if [[ $EUID != 0 ]]; then
    have sudo || die "As root, run: apt-get install $*"
    say "apt needs root to install: $*"
    sudo true
    apt=(sudo "${apt[@]}")
  fi
  step "Reading apt's lists" "${apt[@]}" update
  step "Installing $* with apt" "${apt[@]}" install -y --no-install-recommends "$@"
}

# testing_apt WORK COMMAND...: an apt command that sees only Debian testing, and keeps
# all its state in WORK. It needs no root, and leaves the system's packages alone.
testing_apt() {
  local work=$1 command=$2
  shift 2
  "$command" -qq -o APT::Sandbox::User="$(id -un)" \
    -o Dir::Etc::sourcelist="$work/sources.list" -o Dir::Etc::sourceparts=- \
    -o Dir::State::lists="$work/lists" -o Dir::State::status="$work/status" \
    -o Dir::Cache="$work/cache" "$@"
}

# testing_update WORK: reads Debian testing's index from the mirror that apt already uses.
testing_update() {
  local work=$1 mirror
  # shellcheck disable=SC2016  # $(REPO_URI) is apt's placeholder
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | sed -n '\|/debian/$|p')
  [[ -n $mirror ]] || die "This step needs Debian: apt has no Debian mirror here."
  mkdir -p "$work"/{lists/partial,cache/archives/partial}
  touch "$work/status"
  echo "deb ${mirror%%$'\n'*} forky main" >"$work/sources.list"
  testing_apt "$work" apt-get update >&2
}

# unpack_python FOLDER: Python 3.14 with its own C library.
unpack_python() (
  root=$1
  python=$root/usr/bin/python3.14
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  mkdir -p "$root"

  testing_update "$work"
  testing_apt "$work" apt-get install -y --download-only --no-install-recommends \
    python3.14 libpython3.14-dev libstdc++6 patchelf >&2
  for package in "$work"/cache/archives/*.deb; do dpkg-deb -x "$package" "$root"; done

  # DT_RPATH, unlike DT_RUNPATH, also reaches the extension modules that Python loads later.
  libs=$(dirname "$(find "$root/usr/lib" -name libc.so.6)")
  loader=$(find "$libs" -maxdepth 1 -name 'ld-linux*')
  patchelf=("$loader" --library-path "$libs" "$root/usr/bin/patchelf")
  # Two calls, in this order: patchelf 0.18 breaks the binary otherwise.
  "${patchelf[@]}" --force-rpath --set-rpath "$libs" "$python"
  "${patchelf[@]}" --set-interpreter "$loader" "$python"

  # Packages without a wheel compile with the system's gcc, which must find this pyconfig.h.
  ln -sfn "$root/usr/include/${libs##*/}" "$root/usr/include/python3.14/${libs##*/}"
  rm -f "$root/usr/lib/python3.14/sitecustomize.py"

  "$python" -c 'import bz2, ctypes, lzma, sqlite3, ssl'
  touch "$root/.complete"
)

# unpack_kernel FOLDER: a kernel with gpio-sim, which Debian 12's lacks, and a static busybox.
unpack_kernel() (
  root=$1
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  rm -rf "$root"
  mkdir -p "$root"

  testing_update "$work"
  release=$(testing_apt "$work" apt-cache depends linux-image-amd64 |
    sed -n 's/.*Depends: linux-image-//p')
  cd "$work" || exit
  testing_apt "$work" apt-get download \
    "linux-binary-$release" "linux-modules-$release" busybox-static >&2
  for package in *.deb; do dpkg-deb -x "$package" "$root"; done
  touch "$root/.complete"
)

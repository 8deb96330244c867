# shellcheck shell=bash
[[ $(uname -s) == Linux ]] || die "The ESPHome tests need Linux, for a network namespace."
have g++ || apt_install g++
have ip || apt_install iproute2
have unshare || apt_install util-linux
# For test_32_bit.py. Debian has no C++ library for this compiler, so it borrows ARM's headers.
have riscv64-unknown-elf-g++ || apt_install gcc-riscv64-unknown-elf
[[ -d /usr/include/newlib/c++ && -e /usr/include/newlib/stdio.h ]] ||
  apt_install libstdc++-arm-none-eabi-dev libnewlib-dev

export LED_DRIVER_ESPHOME=$CACHE/esphome
need_venv "$LED_DRIVER_ESPHOME/venv" "$PART/requirements.txt"

# Nothing can be installed from inside the namespace.
need_newest_home_assistant
need_venv "$LED_DRIVER_ESPHOME/oldest" "$PART/requirements_oldest.txt"
need_uv
install_offline_needs() {
  local PYTHON=$1/bin/python
  # It also asks for what discovers nodes, and for what logs users in.
  {
    (run_python requirements esphome dhcp mqtt zeroconf)
    "$PYTHON" -c 'from homeassistant.auth.mfa_modules.totp import REQUIREMENTS as r
print(*r, sep="\n")'
  } | uv pip install --python "$1" --requirements - --requirements "$ROOT/requirements.txt"
}
for venv in "$NEWEST" "$LED_DRIVER_ESPHOME/oldest"; do
  step "Installing the ESPHome integration into ${venv##*/}" install_offline_needs "$venv"
done

# A node listens on every interface, so it gets a network that has only loopback.
LED_DRIVER_OUTER_NETWORK=$(readlink /proc/self/ns/net)
export LED_DRIVER_OUTER_NETWORK
PYTEST=(unshare --net)
((EUID == 0)) || PYTEST+=(--map-root-user)
# Home Assistant's mDNS does not start without a route for multicast.
loopback='ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo'
PYTEST+=(sh -c "$loopback"' && exec "$@"' - "$LED_DRIVER_ESPHOME/oldest/bin/pytest")

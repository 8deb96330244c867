# shellcheck shell=bash
# The guest runs this machine's Python.
[[ $(uname -sm) == "Linux x86_64" ]] || die "The kernel tests need Linux on x86_64."
have qemu-system-x86_64 || apt_install qemu-system-x86
export LED_DRIVER_KERNEL=$CACHE/kernel
if [[ ! -e $LED_DRIVER_KERNEL/.complete ]]; then
  say "Unpacking Debian testing's kernel into $LED_DRIVER_KERNEL"
  unpack_kernel "$LED_DRIVER_KERNEL"
fi

"""Boots Debian testing's kernel in QEMU, and runs a command from this machine in it."""

import lzma
from pathlib import Path
import re
import shlex
import shutil
import subprocess

MODULES = (
    *("9p", "9pnet_virtio", "gpio-sim", "i2c-dev", "i2c-piix4", "i2c-stub"),
    *("hid-led", "hid-playstation", "uhid"),
    *("ledtrig-heartbeat", "ledtrig-pattern", "ledtrig-timer"),
)
TIMEOUT_S = 900


def run_in_guest(kernel: Path, command: list[str], work: Path) -> str:
    """Return the console's output. The guest has no network, and cannot write here."""
    (image,) = kernel.rglob("vmlinuz*")
    share = (
        "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"
    )
    qemu = [
        *("qemu-system-x86_64", "-accel", "tcg", "-cpu", "max", "-m", "1024"),
        *("-nographic", "-nic", "none", "-no-reboot", "-virtfs", share),
        *("-kernel", image, "-initrd", _initramfs(kernel, command, work)),
        *("-append", "console=ttyS0 quiet panic=-1 led_driver_guest"),
    ]
    return subprocess.check_output(
        qemu, stdin=subprocess.DEVNULL, text=True, errors="replace", timeout=TIMEOUT_S
    )


def _initramfs(kernel: Path, command: list[str], work: Path) -> Path:
    root = work / "root"
    (modules,) = kernel.glob("usr/lib/modules/*")
    _copy_modules(modules, root / "lib/modules" / modules.name)
    (root / "bin").mkdir()
    busybox = shutil.copy(kernel / "usr/bin/busybox", root / "bin")
    shutil.copy(Path(__file__).with_name("init"), root)
    (root / "command").write_text(f"chroot /host {shlex.join(command)}\n")

    names = "".join(f"{path.relative_to(root)}\n" for path in sorted(root.rglob("*")))
    archive = work / "initramfs"
    cpio = [busybox, "cpio", "-o", "-H", "newc", "-F", archive]
    subprocess.run(cpio, input=names, text=True, cwd=root, check=True)
    return archive


def _copy_modules(source: Path, target: Path) -> None:
    """Unpack the modules, and those that they depend on."""
    target.mkdir(parents=True)
    packed = {
        path.name.removesuffix(".ko.xz"): path for path in source.rglob("*.ko.xz")
    }
    wanted = list(MODULES)
    while wanted:
        name = wanted.pop()
        module = lzma.decompress(packed[name].read_bytes())
        (target / f"{name}.ko").write_bytes(module)
        depends = re.search(rb"\0depends=([^\0]*)", module)[1].decode()
        wanted += filter(None, depends.split(","))

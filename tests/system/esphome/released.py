"""The packages and examples of release 0.2.0, which nodes in homes still run."""

from scripts.lib.project import ROOT
from tests.system.repository import git

RELEASE = "711b1db7297370314a2cded4233a1087cd520d0a"
FILES = "i2c.yaml", "pulses.yaml", "example-esp32.yaml", "example-esp8266.yaml"


def released_packages():
    """Return a folder that has them. This needs the history, not a shallow clone."""
    folder = ROOT / "build/system/released-esphome"
    folder.mkdir(parents=True, exist_ok=True)
    for name in FILES:
        (folder / name).write_bytes(git(ROOT, "show", f"{RELEASE}:esphome/{name}"))
    return folder

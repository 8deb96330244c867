"""Writes a Home Assistant configuration folder."""

import json
from pathlib import Path

from .project import DOMAIN, INTEGRATION

HOST = "127.0.0.1"

INITIAL_FILES = {
    "configuration.yaml": """\
# No default_config: it would search the network for devices.
history:
logbook:

automation: !include automations.yaml
scene: !include scenes.yaml
script: !include scripts.yaml
""",
    "automations.yaml": "[]\n",
    "scenes.yaml": "[]\n",
    "scripts.yaml": "{}\n",
}


def prepare(folder: Path, port: int) -> None:
    """Write the files that are missing, and set the address and port to listen on."""
    storage = folder / ".storage"
    storage.mkdir(parents=True, exist_ok=True)
    for name, text in INITIAL_FILES.items():
        if not (folder / name).exists():
            (folder / name).write_text(text)

    # Mark every onboarding step as done, except the one that creates the user. The
    # other steps would add weather and radio integrations, which use the internet.
    if not (storage / "onboarding").exists():
        done = ["core_config", "analytics", "integration"]
        _write_store(storage / "onboarding", 4, {"done": done})

    # Home Assistant treats `http:` in YAML as a trial. Unless a user confirms it within
    # five minutes, it goes back to listening on every interface. So write the stored
    # setting instead. Home Assistant migrates version 1, and fills in the defaults.
    _write_store(storage / "http", 1, {"server_host": [HOST], "server_port": port})


def link_integration(folder: Path) -> None:
    """Make Home Assistant load the integration from this checkout."""
    link = folder / "custom_components" / DOMAIN
    link.parent.mkdir(parents=True, exist_ok=True)
    if link.is_symlink():
        link.unlink()
    if not link.exists():
        link.symlink_to(INTEGRATION)


def _write_store(path: Path, version: int, data: object) -> None:
    """Write a file in the format of Home Assistant's `.storage` folder."""
    path.write_text(json.dumps({"version": version, "key": path.name, "data": data}))

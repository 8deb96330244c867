"""What must hold after any way to install."""

from pathlib import Path

from scripts.lib.chips import add_simulated_chip
from scripts.lib.project import DOMAIN, INTEGRATION, MANIFEST

from .currents import currents_ma
from .log import complaints


def files_in(folder: Path) -> set[Path]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in paths if path.suffix != ".pyc"}


def check_it_works(hass, folder: Path, version: str = MANIFEST["version"]) -> None:
    assert files_in(folder) >= files_in(INTEGRATION)
    chip = add_simulated_chip(hass.api, {"chip": "ktd2026"})
    hass.api.call("light.turn_on", entity_id=chip.lights[0], rgb_color=[255, 0, 0])

    assert hass.api.state(chip.lights[0])["state"] == "on"
    assert currents_ma(hass.api, chip) == {1: 20, 2: 0, 3: 0}
    assert hass.api.command("manifest/get", integration=DOMAIN)["version"] == version
    assert complaints(hass.log()) == []

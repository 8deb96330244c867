"""Serves the card's JavaScript, and registers its websocket commands."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components import frontend, websocket_api
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from .builder import list_programs, preview_program, save_program
from .websocket import subscribe

FOLDER = Path(__file__).with_name("frontend")
MAIN_MODULE = "led-driver-card.js"


async def async_setup_card(hass: HomeAssistant) -> None:
    """Register the commands, and have the frontend load the card if there is one."""
    for command in (subscribe, list_programs, preview_program, save_program):
        websocket_api.async_register_command(hass, command)
    if frontend.DOMAIN not in hass.config.components:
        return
    # The hash makes browsers fetch the files again after an update. It is in the path
    # because a query string would not reach the modules that the main one imports.
    url = f"/{DOMAIN}/{await hass.async_add_executor_job(_hash_of_files)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(FOLDER))])
    frontend.add_extra_js_url(hass, f"{url}/{MAIN_MODULE}")


def _hash_of_files() -> str:
    """Return a short hash of all the JavaScript. This reads from the disk."""
    contents = (path.read_bytes() for path in sorted(FOLDER.glob("*.js")))
    return sha256(b"".join(contents)).hexdigest()[:12]

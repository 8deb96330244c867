"""Serves the dashboard card, and has the frontend load it."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components import frontend, websocket_api
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from .builder import preview_program, save_program
from .websocket import subscribe

FOLDER = Path(__file__).with_name("frontend")
MAIN_MODULE = "led-driver-card.js"


async def async_setup_card(hass: HomeAssistant) -> None:
    """Register the card's commands and, where there is a frontend, its files."""
    for command in (subscribe, preview_program, save_program):
        websocket_api.async_register_command(hass, command)
    if frontend.DOMAIN not in hass.config.components:
        return
    # In the path and not in a query, so that it covers what the modules import too.
    url = f"/{DOMAIN}/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(FOLDER))])
    frontend.add_extra_js_url(hass, f"{url}/{MAIN_MODULE}")


def _fingerprint() -> str:
    contents = (path.read_bytes() for path in sorted(FOLDER.glob("*.js")))
    return sha256(b"".join(contents)).hexdigest()[:12]

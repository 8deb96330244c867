"""Runs Home Assistant like `python -m homeassistant`, but smaller and offline.

Home Assistant has no settings for this, so this module replaces parts of it. Otherwise:

- It loads its voice and camera integrations, which need ffmpeg and a compiler.
- The Marketplace polls GitHub, and icons are downloaded from the internet.
- The first HTTP client opens an mDNS socket on every network interface.

Home Assistant stops when its standard input closes, so it never outlives the script or
test that started it.
"""

from importlib import import_module
import os
import signal
import sys
import threading
from types import ModuleType
from typing import NoReturn

from aiohttp.resolver import ThreadedResolver

from homeassistant import bootstrap
from homeassistant.__main__ import main
from homeassistant.const import BASE_PLATFORMS
from homeassistant.helpers import aiohttp_client, service

LEFT_OUT = BASE_PLATFORMS - {"scene"} | {"marketplace"}
"""Integrations that are not loaded at start. An entity still loads its own platform."""
INTEGRATIONS = bootstrap.DEFAULT_INTEGRATIONS - LEFT_OUT | {"isal"}
"""The integrations to load. Without isal, the web server warns of slow compression."""


class OfflineResolver(ThreadedResolver):
    """Replaces Home Assistant's DNS and mDNS resolver with one that finds no host."""

    async def resolve(self, host: str, *args: object, **kwargs: object) -> NoReturn:
        """Fail for every host name."""
        raise OSError(None, f"The demo is offline, and does not look up {host}")

    async def real_close(self) -> None:
        """Do nothing. Home Assistant calls this on its resolver when it stops."""


class LazyPlatforms:
    """Replaces the table of entity platforms in Home Assistant's `service` helper.

    The original imports every platform, including those whose packages are not
    installed. This one imports only the platform that is asked for.
    """

    def get(self, domain: str) -> ModuleType:
        """Import one platform."""
        return import_module(f"homeassistant.components.{domain}")


def stop_with_parent() -> None:
    """Ask Home Assistant to stop once standard input closes."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def serve(*more_integrations: str) -> NoReturn:
    """Run Home Assistant until it stops."""
    bootstrap.DEFAULT_INTEGRATIONS = INTEGRATIONS.union(more_integrations)
    service._base_components = LazyPlatforms  # type: ignore[assignment]
    aiohttp_client._async_make_resolver = lambda hass: OfflineResolver()  # type: ignore[assignment,return-value]
    threading.Thread(target=stop_with_parent, daemon=True).start()
    sys.exit(main())


if __name__ == "__main__":
    serve()

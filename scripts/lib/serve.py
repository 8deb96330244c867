"""Runs Home Assistant like `python -m homeassistant`, but lean and off the network.

No setting does that: it loads its voice and camera parts, which need ffmpeg and a
compiler, the Marketplace polls GitHub, icons come from a CDN, and the first HTTP client
opens an mDNS socket on every interface. It stops when its standard input closes, so it
never outlives what started it.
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
"""What it would load unasked. A platform still loads with its first entity."""
INTEGRATIONS = bootstrap.DEFAULT_INTEGRATIONS - LEFT_OUT | {"isal"}
"""Without isal, its web server warns that compression is slow."""


class OfflineResolver(ThreadedResolver):
    """Takes the place of Home Assistant's DNS and mDNS resolver."""

    async def resolve(self, host: str, *args: object, **kwargs: object) -> NoReturn:
        """Find no host."""
        raise OSError(None, f"The demo is offline, and does not look up {host}")

    async def real_close(self) -> None:
        """Close nothing."""


class LazyPlatforms:
    """Takes the place of a table of platforms, which imports them all to read one."""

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

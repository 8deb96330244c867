"""Prints the packages that the demo needs, as a requirements file.

The arguments name further integrations whose packages are needed. The scripts install
all packages beforehand. Otherwise Home Assistant would install them one at a time while
it starts, and could run into its start-up timeouts.
"""

import json
from pathlib import Path
import sys

import homeassistant

from .serve import INTEGRATIONS

COMPONENTS = Path(homeassistant.__file__).with_name("components")


def requirements(domains: set[str]) -> set[str]:
    """Return the requirements of some integrations and of all that they depend on."""
    found: set[str] = set()
    seen: set[str] = set()
    while domains - seen:
        domain = min(domains - seen)
        seen.add(domain)
        manifest = json.loads((COMPONENTS / domain / "manifest.json").read_text())
        found.update(manifest.get("requirements", []))
        for key in ("dependencies", "after_dependencies"):
            domains = domains.union(manifest.get(key, []))
    return found


if __name__ == "__main__":
    print("--constraint", COMPONENTS.with_name("package_constraints.txt").as_uri())
    domains = INTEGRATIONS.union(sys.argv[1:])
    print(*sorted(requirements(domains)), sep="\n")

"""Prints the packages that Home Assistant would install at its first start.

It would take them one at a time and in silence, with its start-up timeouts running.
"""

import json
from pathlib import Path
import sys

from homeassistant import bootstrap

COMPONENTS = Path(bootstrap.__file__).with_name("components")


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
    domains = bootstrap.DEFAULT_INTEGRATIONS.union(sys.argv[1:])
    print(*sorted(requirements(domains)), sep="\n")

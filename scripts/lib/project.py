"""The paths of the project's parts, and its manifest and address."""

import json
from pathlib import Path

DOMAIN = "led_driver"
ROOT = Path(__file__).resolve().parents[2]
INTEGRATION = ROOT / "custom_components" / DOMAIN
BLUEPRINTS = ROOT / "blueprints/automation" / DOMAIN
MANIFEST = json.loads((INTEGRATION / "manifest.json").read_text())
URL: str = MANIFEST["documentation"]

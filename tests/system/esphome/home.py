"""A real Home Assistant with its real ESPHome integration, as a user operates it."""

from contextlib import suppress

from scripts.lib.api import ApiError
from scripts.lib.chips import add_simulated_chip
from scripts.lib.forms import ENTRY_FLOWS, fill_in
from scripts.lib.instance import Instance

from .node import until

ENTRY = "/api/config/config_entries/entry"


class Home(Instance):
    def add_node(self, node, port=None):
        """Add a running node to the ESPHome integration, and return its entry's ID."""
        address = {"host": "127.0.0.1", "port": port or node.port}
        step = fill_in(self.api, ENTRY_FLOWS, "esphome", address)
        until(lambda: self._answers(node))
        return step["result"]["entry_id"]

    def _answers(self, node):
        """Greet one of the node's actions. Those of a removed entry stay, but fail."""
        prefix = node.name.replace("-", "_") + "_led_driver"
        greeting = {"ticket": 0, "deadline": 0, "request": ""}
        for action in self.api.command("get_services").get("esphome", ()):
            if action.startswith(prefix):
                with suppress(ApiError):
                    return self.api.call(f"esphome.{action}", response=True, **greeting)
        return None

    def add_chip(self, **answers):
        """Go through the forms. The result has `lights`, `entry_id` and `device_id`."""
        return add_simulated_chip(self.api, answers)

    def entries(self, domain):
        return self.api.command("config_entries/get", domain=domain)

    def reload(self, entry_id):
        self.api.post(f"{ENTRY}/{entry_id}/reload", {})

    def remove(self, entry_id):
        self.api.delete(f"{ENTRY}/{entry_id}")

    def state(self, entity_id):
        return self.api.state(entity_id)["state"]

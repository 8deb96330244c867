"""Drives the integration as a user does, and watches the simulated LEDs."""

from contextlib import contextmanager
from datetime import timedelta
import json
from pathlib import Path
from types import MappingProxyType

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.core.connections.catalogue import MODELS
from custom_components.led_driver.runtime.hub import HUB
from custom_components.led_driver.storage.state_store import STORAGE_KEY
from homeassistant.config_entries import ConfigSubentry
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import (
    device_registry as dr,
    entity_registry as er,
)
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

SOURCE = Path(__file__).parents[2] / "custom_components" / DOMAIN
STRINGS = json.loads((SOURCE / "translations" / "en.json").read_text())
ALL_CHIPS = tuple(MODELS)
BUS_CHIPS = tuple(key for key, model in MODELS.items() if "i2c" in model.interfaces)
"""Every chip on an I2C bus."""
I2C_CHIPS = tuple(key for key in BUS_CHIPS if MODELS[key].chip.limits_peak)
"""Those of them that regulate their current, so that a limit holds at every instant."""
SMALL_CHIPS = tuple(key for key in I2C_CHIPS if MODELS[key].chip.channels <= 4)
"""Those of them with timers."""
ANSWERS = {
    "bus": "simulated",
    "gpio_chip": "simulated",
    "pwm_chip": "simulated",
    "line": "1",
    "led": "simulated",
    "channel_current": 20,
}


def near(expected, tolerance=0.002):
    """Compare currents in mA, or times in seconds."""
    return pytest.approx(expected, abs=tolerance)


@contextmanager
def refused(key, field=None):
    """Expect a translated error, and that its message names a field."""
    with pytest.raises(HomeAssistantError) as caught:
        yield
    assert caught.value.translation_key == key
    message = str(caught.value)
    assert message != key
    assert "{" not in message.replace(
        caught.value.translation_placeholders.get("value", "{{"), ""
    )
    assert field is None or field in message


def shown_error(result, field, key, subentry=None):
    """Expect a form's error, and return its text as the user sees it."""
    assert result["errors"] == {field: key}
    flows = {None: STRINGS["config"], "options": STRINGS["options"]}
    strings = flows.get(subentry) or STRINGS["config_subentries"][subentry]
    return strings["error"][key].format(**result["description_placeholders"])


def answers_for(schema, answers):
    """Return those of some flat answers that a form asks for, each in its section."""
    given = {}
    for field, picker in schema.schema.items():
        if isinstance(picker, section):
            if inner := answers_for(picker.schema, answers):
                given[str(field)] = inner
        elif str(field) in answers:
            given[str(field)] = answers[str(field)]
    return given


async def fill(manager, result, answers):
    """Answer forms with what `answers` has for them, until one objects or all end."""
    while result["type"] == "form" and not result["errors"]:
        given = answers_for(result["data_schema"], answers)
        result = await manager.async_configure(result["flow_id"], given)
    return result


class Rig:
    def __init__(self, hass, clock):
        self.hass = hass
        self.clock = clock

    async def flow(self, chip, **answers):
        """Go through the set-up forms, and return the last result."""
        manager = self.hass.config_entries.flow
        result = await manager.async_init(DOMAIN, context={"source": "user"})
        result = await fill(manager, result, {**ANSWERS, "chip": chip, **answers})
        await self.hass.async_block_till_done()
        return result

    async def add(self, chip, **answers):
        result = await self.flow(chip, **answers)
        assert result["type"] == "create_entry", result
        return Board(self, result["result"])

    async def call(self, action, target=None, *, response=False, **data):
        """Call `turn_on`, `turn_off`, one of our actions, or `domain.action`."""
        domain, _, name = action.rpartition(".")
        domain = domain or ("light" if name.startswith("turn_") else DOMAIN)
        if target:
            data["entity_id"] = target
        return await self.hass.services.async_call(
            domain, name, data, blocking=True, return_response=response
        )

    async def perform(self, call):
        """Call an action as YAML gives it, and return its response if it has one."""
        action, services = call["action"].split("."), self.hass.services
        return await services.async_call(
            *action,
            call.get("data"),
            target=call.get("target"),
            blocking=True,
            return_response=services.supports_response(*action) != "none",
        )

    async def advance(self, seconds):
        """Let the workers' time pass. Health checks do not run."""
        self.clock.advance(seconds)
        await self.hass.async_block_till_done()

    async def health_check(self):
        """Let ten seconds of Home Assistant's time pass."""
        async_fire_time_changed(self.hass, dt_util.utcnow() + timedelta(seconds=11))
        await self.hass.async_block_till_done(wait_background_tasks=True)

    def state(self, entity_id):
        return self.hass.states.get(entity_id).state

    def attributes(self, entity_id):
        return self.hass.states.get(entity_id).attributes


class Board:
    """One chip that is set up."""

    def __init__(self, rig, entry):
        self.rig, self.hass, self.entry = rig, rig.hass, entry
        self.sim = entry.runtime_data.link.connection.simulator

    @property
    def lights(self):
        registry = er.async_get(self.hass)
        found = (
            registry.async_get_entity_id("light", DOMAIN, key)
            for key in self.entry.subentries
        )
        return [entity_id for entity_id in found if entity_id]

    @property
    def light(self):
        return self.lights[0]

    @property
    def device_id(self):
        devices = dr.async_entries_for_config_entry(
            dr.async_get(self.hass), self.entry.entry_id
        )
        return next(d.id for d in devices if d.via_device_id is None)

    def ma(self, count=None):
        return self.sim.currents_ma()[:count]

    def entity(self, domain, key):
        unique_id = f"{self.entry.entry_id}_{key}"
        return er.async_get(self.hass).async_get_entity_id(domain, DOMAIN, unique_id)

    @contextmanager
    def watch(self, peaks=False):
        """Record the currents after every byte that the chip takes."""
        seen = []
        look = self.sim.peaks_ma if peaks else self.sim.currents_ma
        self.sim.observers.append(observer := lambda: seen.append(look()))
        yield seen
        self.sim.observers.remove(observer)

    def traffic(self):
        """Return the writes since the last look."""
        writes = list(self.sim.transfers)
        self.sim.transfers.clear()
        return writes

    async def open(self, subentry_type, subentry_id=None):
        """Return the first form that adds or edits a subentry."""
        context = {"source": "user"}
        if subentry_id:
            context = {"source": "reconfigure", "subentry_id": subentry_id}
        manager = self.hass.config_entries.subentries
        handler = self.entry.entry_id, subentry_type
        return await manager.async_init(handler, context=context)

    async def subentry(self, subentry_type, subentry_id=None, **answers):
        """Add or edit a light or a program through its forms."""
        manager = self.hass.config_entries.subentries
        result = await self.open(subentry_type, subentry_id)
        result = await fill(manager, result, answers)
        await self.hass.async_block_till_done()
        if subentry_id is None:  # A new subentry reaches the chip after its form ends.
            await self.rig.advance(0)
        return result

    async def add_light(self, kind, channels, **answers):
        result = await self.subentry("light", kind=kind, channels=channels, **answers)
        assert result["type"] == "create_entry", result
        return self.lights[-1]

    async def edit_light(self, index=0, **answers):
        key = list(self.entry.subentries)[index]
        result = await self.subentry("light", key, **answers)
        assert result.get("reason") == "reconfigure_successful", result

    async def rearrange(self, **answers):
        """Answer the layout's form."""
        manager = self.hass.config_entries.options
        result = await manager.async_init(self.entry.entry_id)
        result = await fill(manager, result, answers)
        await self.hass.async_block_till_done()
        return result

    async def set(self, key, value):
        """Change a setting through its entity, which is enabled first if need be."""
        domain, action, data = "number", "set_value", {"value": value}
        if isinstance(value, bool):
            domain, action, data = "switch", f"turn_{'on' if value else 'off'}", {}
        elif isinstance(value, str):
            domain, action, data = "select", "select_option", {"option": value}
        entity_id, registry = self.entity(domain, key), er.async_get(self.hass)
        if registry.async_get(entity_id).disabled:
            registry.async_update_entity(entity_id, disabled_by=None)
            await self.reload()
        await self.rig.call(f"{domain}.{action}", entity_id, **data)

    async def read(self, **data):
        return await self.rig.call(
            "read_register", response=True, device_id=self.device_id, **data
        )

    async def write(self, register, value, **data):
        await self.rig.call(
            "write_register",
            device_id=self.device_id,
            register=register,
            value=value,
            **data,
        )

    async def reload(self):
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        await self.hass.async_block_till_done()

    async def restart(self, downtime=0, damage=lambda extra: extra):
        """Stop, keep only what is stored as JSON, and start again."""
        await self.hass.config_entries.async_unload(self.entry.entry_id)
        self.hass.data[HUB].started_lights.clear()
        await self.hass.data[HUB].state_store.async_write()
        file = Store(self.hass, 1, STORAGE_KEY)
        stored = await file.async_load() or {}
        ours = {k: damage(stored[k]) for k in self.entry.subentries if k in stored}
        await file.async_save(stored | ours)
        await self.hass.data[HUB].state_store.async_load()
        self.rig.clock.advance(downtime)
        await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.hass.async_block_till_done()

    async def store(self, subentry_type, title, **data):
        """Add a subentry as it is stored, past the forms. Return it."""
        subentry = ConfigSubentry(
            data=MappingProxyType(data),
            subentry_type=subentry_type,
            title=title,
            unique_id=None,
        )
        self.hass.config_entries.async_add_subentry(self.entry, subentry)
        await self.hass.async_block_till_done()
        await self.rig.advance(0)
        return subentry

    async def store_light(self, kind, channels, **options):
        """Add a light as it is stored, and return its entity ID."""
        data = {"kind": kind, "channels": list(channels), "max_current": 20, **options}
        await self.store("light", f"Stored {data['channels'][0]}", **data)
        return self.lights[-1]

    def part(self, light, domain, key):
        """Return another entity on a light's device, such as its speed."""
        registry = er.async_get(self.hass)
        unique_id = f"{registry.async_get(light).unique_id}_{key}"
        return registry.async_get_entity_id(domain, DOMAIN, unique_id)

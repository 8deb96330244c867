"""The forms that save a program under a name."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ...core.errors import InputError
from ...core.lighting.program_data import CURVES, load_program
from ...core.lighting.programs import Program
from ...model.request import load_steps
from ...storage.library import dump_effect, free_name
from ..fields import Data, dropdown, number_box, show_form
from ..names import free_effect_name
from ..subentry import SubentryFlow

OWN_COLOR = "own_color"
BLACK, WHITE = [0, 0, 0], [255, 255, 255]
STEP_FIELDS: dict[str, selector.ObjectSelectorField] = {
    "rgb_color": {"selector": selector.ColorRGBSelector(), "default": WHITE},
    "brightness": {"selector": number_box(), "default": 255},
    "fade": {"selector": number_box("s"), "default": 0},
    "hold": {"selector": number_box("s"), "default": 0.5},
    OWN_COLOR: {"selector": selector.BooleanSelector()},
}
FORMS: dict[str, dict[str, tuple[Any, Any]]] = {
    "blink": {
        "period": (1, number_box("s")),
        "on_time": (0.5, number_box("s")),
        "rise": (0, number_box("s")),
        "fall": (0, number_box("s")),
        "curve": (CURVES[0], dropdown("ramp", CURVES)),
        "phase": (0, number_box("s")),
        "count": (0, number_box()),
        "one_shot": (False, selector.BooleanSelector()),
    },
    "steps": {
        "steps": (
            [
                {"rgb_color": [255, 0, 0], "brightness": 255, "fade": 0.5, "hold": 0.5},
                {"rgb_color": [0, 0, 255], "brightness": 255, "fade": 0.5, "hold": 0.5},
            ],
            selector.ObjectSelector(
                selector.ObjectSelectorConfig(
                    fields=STEP_FIELDS, multiple=True, translation_key="saved_step"
                )
            ),
        ),
        "count": (0, number_box()),
    },
}
"""The default and the selector of each field, for both kinds of program."""


def _show_step(step: Data) -> Data:
    """Return a stored step for the form. Without a colour, it uses the light's own."""
    return step if "rgb_color" in step else {**step, OWN_COLOR: True}


def _parse_step(shown: Data) -> Data:
    """Return the step that the form shows. An empty colour field shows as black."""
    step = {"rgb_color": BLACK, **shown}
    if step.pop(OWN_COLOR, False):
        del step["rgb_color"]
    return step


def _parse(typed: Data) -> Program:
    """Return the program that either form shows."""
    if (shown := typed.get("steps")) is None:
        return load_program(typed)
    shown = [shown] if isinstance(shown, Mapping) else shown
    # An empty row gets no colour, so that `load_steps` refuses it as empty.
    steps = [_parse_step(step) if step else step for step in shown]
    return load_steps(steps, typed["count"])


class ProgramFlow(SubentryFlow):
    """Asks for the kind of program, and then for its name and times."""

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the kind of program."""
        if user_input:
            return await self._async_step_program(user_input["kind"])
        fields = {vol.Required("kind", default="blink"): dropdown("program", FORMS)}
        notes = {"notes": await self.async_damage_note()}
        return show_form(self, "user", fields, last_step=False, placeholders=notes)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Edit a program. A damaged one is set up again, starting with its kind."""
        if self.is_damaged:
            return await self.async_step_user()
        return await self._async_step_program(
            "steps" if "steps" in self.stored else "blink"
        )

    async def async_step_blink(self, user_input: Data | None) -> SubentryFlowResult:
        """Save a blink."""
        return await self._async_step_program("blink", user_input)

    async def async_step_steps(self, user_input: Data | None) -> SubentryFlowResult:
        """Save a list of steps."""
        return await self._async_step_program("steps", user_input)

    async def _async_step_program(
        self, kind: str, typed: Data | None = None
    ) -> SubentryFlowResult:
        error = None
        if typed is not None:
            try:
                own = self.editing.subentry_id if self.editing else None
                name = free_name(self.hass, typed[CONF_NAME], own)
                data = dump_effect(_parse(typed))
            except InputError as refusal:
                error = refusal
            else:
                return await self.async_save(name, data)
        stored = self.stored
        if "steps" in stored:
            stored["steps"] = [_show_step(step) for step in stored["steps"]]
        name = free_effect_name(self.hass, "Program")
        form = {CONF_NAME: (name, selector.TextSelector()), **FORMS[kind]}
        fields = {
            vol.Required(field, default=stored.get(field, default)): field_selector
            for field, (default, field_selector) in form.items()
        }
        return show_form(self, kind, fields, typed, error)

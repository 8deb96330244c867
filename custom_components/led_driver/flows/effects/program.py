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
from ..fields import box, dropdown, show_form
from ..form import Data
from ..names import free_effect_name
from ..subentry import SubentryFlow

OWN_COLOR = "own_color"
BLACK, WHITE = [0, 0, 0], [255, 255, 255]
STEP_FIELDS: dict[str, selector.ObjectSelectorField] = {
    "rgb_color": {"selector": selector.ColorRGBSelector(), "default": WHITE},
    "brightness": {"selector": box(), "default": 255},
    "fade": {"selector": box("s"), "default": 0},
    "hold": {"selector": box("s"), "default": 0.5},
    OWN_COLOR: {"selector": selector.BooleanSelector()},
}
FORMS: dict[str, dict[str, tuple[Any, Any]]] = {
    "blink": {
        "period": (1, box("s")),
        "on_time": (0.5, box("s")),
        "rise": (0, box("s")),
        "fall": (0, box("s")),
        "curve": (CURVES[0], dropdown("ramp", CURVES)),
        "phase": (0, box("s")),
        "count": (0, box()),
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
        "count": (0, box()),
    },
}
"""The default and the selector of each field, for both kinds of program."""


def _show_step(step: Data) -> Data:
    """Return a stored step as the form has it. One without a colour is the light's."""
    return step if "rgb_color" in step else {**step, OWN_COLOR: True}


def _take_step(shown: Data) -> Data:
    """Return the step that the form shows. A swatch without a value looks black."""
    step = {"rgb_color": BLACK, **shown}
    if step.pop(OWN_COLOR, False):
        del step["rgb_color"]
    return step


def _parse(typed: Data) -> Program:
    """Return the program that either form shows."""
    if (shown := typed.get("steps")) is None:
        return load_program(typed)
    shown = [shown] if isinstance(shown, Mapping) else shown
    # A row that was left blank stays so, and is refused.
    return load_steps([step and _take_step(step) for step in shown], typed["count"])


class ProgramFlow(SubentryFlow):
    """Asks for the kind of program, and then for its name and times."""

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the kind of program."""
        if user_input:
            return await self._async_ask(user_input["kind"])
        fields = {vol.Required("kind", default="blink"): dropdown("program", FORMS)}
        return show_form(self, "user", fields, last_step=False)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Edit a program."""
        return await self._async_ask("steps" if "steps" in self.stored else "blink")

    async def async_step_blink(self, user_input: Data | None) -> SubentryFlowResult:
        """Save a blink."""
        return await self._async_ask("blink", user_input)

    async def async_step_steps(self, user_input: Data | None) -> SubentryFlowResult:
        """Save a list of steps."""
        return await self._async_ask("steps", user_input)

    async def _async_ask(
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
            vol.Required(field, default=stored.get(field, default)): picker
            for field, (default, picker) in form.items()
        }
        return show_form(self, kind, fields, typed, error)

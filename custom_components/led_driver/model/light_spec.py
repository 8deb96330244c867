"""Everything that the user has decided about one light, and the effects that it has."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final, Self

from ..const import CONF_CHANNEL_CURRENT, CONF_MAX_CURRENT
from ..core import parse
from ..core.lighting.color import Kind
from ..core.lighting.effects import EFFECTS, effects_for
from ..core.lighting.mixer import LightConfig, Mixer
from ..core.lighting.programs import Blink, Program
from .light_options import DEFAULTS, STRIP, pixel_kind
from .saved import Effect, Library, SavedLook

COLOR_KELVINS: Final = (2000, 6500)
"""The colour temperatures that a light with red, green and blue offers at least."""


@dataclass(frozen=True)
class SavedEffects:
    """The saved programs and looks, by the names that they have on one chip."""

    ids: Mapping[str, str]
    """The subentry ID for each name."""
    effects: Mapping[str, Effect]

    @classmethod
    def on_chip(cls, entry_id: str, library: Library) -> Self:
        """Return what a chip's lights see.

        If names clash, the chip's own effect wins.
        """
        own = {s.name: key for key, s in library.items() if s.entry_id == entry_id}
        taken = set(map(parse.slug, (*EFFECTS, *own)))
        ids = own | {
            saved.name: key
            for key, saved in library.items()
            if parse.slug(saved.name) not in taken
        }
        return cls(ids, {name: library[key].effect for name, key in ids.items()})


@dataclass(frozen=True, kw_only=True)
class LightSpec:
    """One light as it is set up. An edit makes a new one."""

    key: str
    """The ID of the light's subentry, which is also its entity's unique ID."""
    name: str
    config: LightConfig
    strip: bool
    white_kelvins: tuple[int, ...]
    """The temperature of each of its white LEDs, warm first, as far as it is known."""
    transition: float
    start: str
    resume_effect: bool
    dimmable: bool
    saved: SavedEffects

    @classmethod
    def from_options(
        cls,
        key: str,
        name: str,
        stored: Mapping[str, Any],
        saved: SavedEffects,
        *,
        dimmable: bool = True,
        nominal_ma: float | None = None,
    ) -> Self:
        """Return the light for a subentry's data, which has been checked.

        `nominal_ma` is the chip's current for one channel, if lights may differ from
        it.
        """
        data = {**DEFAULTS, **stored}
        kind, factor = pixel_kind(data), 1.0
        if nominal_ma:
            factor = data.get(CONF_CHANNEL_CURRENT, nominal_ma) / nominal_ma
        whites = []
        if kind.has_two_whites:
            whites = [data["warm_kelvin"], data["cold_kelvin"]]
        elif kind is Kind.RGBW and data["white_kelvin"]:
            whites = [data["white_kelvin"]]
        return cls(
            key=key,
            name=name,
            config=LightConfig(
                kind=kind,
                channels=tuple(channel - 1 for channel in _in_pixel_order(data, kind)),
                max_ma=data[CONF_MAX_CURRENT] / factor,
                min_level=data["min_level"] / 100,
                gamma={"linear": 1, "gamma": data["gamma"]}.get(data["curve"]),
                balance=tuple(data[f"balance_{led}"] / 100 for led in kind.leds),
                constant_brightness=data["constant_brightness"],
                report_progress=data["report_progress"],
                direct_white=data["direct_white"],
                current_factor=factor,
            ),
            strip=data["kind"] == STRIP,
            white_kelvins=tuple(map(int, whites)),
            transition=data["transition"],
            start=data["start"],
            resume_effect=data["resume_effect"],
            dimmable=dimmable,
            saved=saved,
        )

    @cached_property
    def mixer(self) -> Mixer:
        """Return the light's colour maths on an ideal chip, in shares of its limit."""
        return Mixer(self.config, ceiling_ma=1, step_ma=0)

    @cached_property
    def kelvins(self) -> tuple[int, int]:
        """Return the lowest and the highest colour temperature of the light."""
        reachable = self.white_kelvins
        if self.config.kind is not Kind.CCT:
            reachable += COLOR_KELVINS
        return min(reachable), max(reachable)

    @property
    def max_ma(self) -> float:
        """Return the limit of each channel, as the user typed it."""
        return round(self.config.max_ma * self.config.current_factor, 6)

    @property
    def channels(self) -> list[int]:
        """Return the channels as users count them, from 1, pixel after pixel."""
        return [channel + 1 for channel in self.config.channels]

    @cached_property
    def built_in(self) -> Mapping[str, Program]:
        """Return the light's built-in effects.

        An on/off LED has only the plain blinks.
        """
        return {
            name: program
            for name, program in effects_for(self.config.kind, strip=self.strip).items()
            if self.dimmable or (isinstance(program, Blink) and not program.rise)
        }

    @cached_property
    def effects(self) -> Mapping[str, Effect]:
        """Return every effect that the light can show, by name.

        A saved effect hides a built-in one of the same name, which a later release may
        have added.
        """
        saved = self.saved.effects
        hidden = set(map(parse.slug, saved))
        return {
            **{name: p for name, p in self.built_in.items() if name not in hidden},
            **{name: effect for name, effect in saved.items() if self.can_show(effect)},
        }

    @cached_property
    def lacks(self) -> Collection[str]:
        """Return the names of the effects that only other lights can show."""
        has = set(map(parse.slug, self.effects))
        return {n for n in (*EFFECTS, *self.saved.effects) if parse.slug(n) not in has}

    @property
    def saved_ids(self) -> Mapping[str, str]:
        """Return the subentry ID for the name of each saved program and look."""
        return self.saved.ids

    def can_show(self, effect: Effect) -> bool:
        """Return whether a saved effect suits the light. Pixels need a strip."""
        if not isinstance(effect, SavedLook):
            return True
        has_effect = effect.effect is None or effect.effect in self.built_in
        return has_effect and (self.strip or not effect.pixels)

    @property
    def shape(self) -> object:
        """Return what the light's looks depend on: its kind and its pixels."""
        return self.config.kind, self.config.pixels, self.strip

    @property
    def entity_facts(self) -> object:
        """Return what the light's entity shows besides its state."""
        return self.name, self.config, self.strip, self.kelvins, list(self.effects)


def _in_pixel_order(data: Mapping[str, Any], kind: Kind) -> list[int]:
    """Return a light's channels from its first pixel on, each as red, green, blue."""
    channels: list[int] = data["channels"]
    if data["kind"] != STRIP:
        return channels
    order = [data["pixel"].index(led) for led in "rgb"] if kind.has_color else [0]
    firsts = range(0, len(channels), len(order))
    return [
        channels[first + offset]
        for first in (reversed(firsts) if data["reverse"] else firsts)
        for offset in order
    ]

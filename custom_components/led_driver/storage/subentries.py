"""The lights of a chip, as its subentries store them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry

from ..const import CONF_MAX_CURRENT, SUBENTRY_LIGHT
from ..core import parse
from ..core.lighting.color import Kind
from ..core.lighting.effects import EFFECTS, effects_for
from ..core.lighting.mixer import LightConfig, Mixer
from ..core.lighting.programs import Blink, Program
from .library import Effect, Library, SavedLook

STRIP: Final = "strip"
PIXEL_ORDERS: Final = ("rgb", "rbg", "grb", "gbr", "brg", "bgr", "single")
COLOR_KELVINS: Final = (2000, 6500)
LIGHT_DEFAULTS: Final[Mapping[str, Any]] = {
    "pixel": "rgb",
    "reverse": False,
    "min_level": 0,
    "curve": "perceptual",
    "gamma": 2.2,
    "warm_kelvin": 2700,
    "cold_kelvin": 6500,
    "transition": 0,
    "start": "restore",
    "constant_brightness": False,
    "report_progress": False,
} | {f"balance_{led}": 100 for kind in Kind for led in kind.leds}


@dataclass(frozen=True, kw_only=True)
class LightSpec:
    """Everything that the user has decided about one light."""

    key: str
    name: str
    config: LightConfig
    strip: bool
    kelvins: tuple[int, int]
    transition: float
    start: str
    dimmable: bool
    built_in: Mapping[str, Program]
    effects: Mapping[str, Effect]
    """The built-in effects, and the programs and looks that it can show."""
    lacks: Collection[str]
    """The effects that only other lights can show."""
    saved_ids: Mapping[str, str]
    """The subentry behind the name of each program and look."""

    @cached_property
    def mixer(self) -> Mixer:
        """Return the light's colour maths on an ideal chip, in shares of its limit."""
        return Mixer(self.config, ceiling_ma=1, step_ma=0)

    @property
    def channels(self) -> list[int]:
        """Return the channels as the package counts them, pixel after pixel."""
        return [channel + 1 for channel in self.config.channels]

    @property
    def shape(self) -> object:
        """Return what must stay as it is for the light's looks to fit."""
        return self.config.kind, self.config.pixels, self.strip

    @property
    def outline(self) -> object:
        """Return what its entity tells of the light, besides its state."""
        return self.name, self.config, self.strip, self.kelvins, list(self.effects)


def pixel_kind(data: Mapping[str, Any]) -> Kind:
    """Return the LEDs that make up one pixel of a light."""
    if data["kind"] != STRIP:
        return Kind(data["kind"])
    return Kind.SINGLE if data.get("pixel") == "single" else Kind.RGB


def load_lights(
    entry: ConfigEntry, library: Library | None = None, *, dimmable: bool = True
) -> dict[str, LightSpec]:
    """Return an entry's lights by their subentry ID."""
    library = library or {}
    saved_ids = _by_name(entry, library)
    saved = {name: library[key].effect for name, key in saved_ids.items()}
    lights = {}
    for subentry in entry.get_subentries_of_type(SUBENTRY_LIGHT):
        data = {**LIGHT_DEFAULTS, **subentry.data}
        kind, strip = pixel_kind(data), data["kind"] == STRIP
        built_in = _built_in(kind, strip=strip, dimmable=dimmable)
        effects = _effects(built_in, saved, strip=strip)
        has = set(map(parse.slug, effects))
        whites = int(data["warm_kelvin"]), int(data["cold_kelvin"])
        lights[subentry.subentry_id] = LightSpec(
            key=subentry.subentry_id,
            name=subentry.title,
            config=LightConfig(
                kind=kind,
                channels=tuple(channel - 1 for channel in _in_order(data, kind)),
                max_ma=data[CONF_MAX_CURRENT],
                min_level=data["min_level"] / 100,
                gamma={"linear": 1, "gamma": data["gamma"]}.get(data["curve"]),
                balance=tuple(data[f"balance_{led}"] / 100 for led in kind.leds),
                constant_brightness=data["constant_brightness"],
                report_progress=data["report_progress"],
            ),
            strip=strip,
            kelvins=whites if kind is Kind.CCT else COLOR_KELVINS,
            transition=data["transition"],
            start=data["start"],
            dimmable=dimmable,
            built_in=built_in,
            effects=effects,
            lacks={n for n in (*EFFECTS, *saved) if parse.slug(n) not in has},
            saved_ids=saved_ids,
        )
    return lights


def _by_name(entry: ConfigEntry, library: Library) -> dict[str, str]:
    """Return the IDs of what is saved. Where names clash, a chip's own comes first."""
    own = {s.name: key for key, s in library.items() if s.entry_id == entry.entry_id}
    taken = set(map(parse.slug, (*EFFECTS, *own)))
    return own | {
        saved.name: key
        for key, saved in library.items()
        if parse.slug(saved.name) not in taken
    }


def _built_in(kind: Kind, *, strip: bool, dimmable: bool) -> dict[str, Program]:
    """Return the built-in effects of a light. One that only switches can only blink."""
    return {
        name: program
        for name, program in effects_for(kind, strip=strip).items()
        if dimmable or (isinstance(program, Blink) and not program.rise)
    }


def _effects(
    built_in: Mapping[str, Program], saved: Mapping[str, Effect], *, strip: bool
) -> dict[str, Effect]:
    """Return all that a light can show. A user's program hides a built-in namesake."""
    hidden = set(map(parse.slug, saved))
    effects: dict[str, Effect] = {n: p for n, p in built_in.items() if n not in hidden}
    for name, effect in saved.items():
        if not isinstance(effect, SavedLook) or (
            (strip or not effect.pixels) and effect.effect in (None, *built_in)
        ):
            effects[name] = effect
    return effects


def _in_order(data: Mapping[str, Any], kind: Kind) -> list[int]:
    """Return a light's channels from its first pixel on, each red, green, blue."""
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

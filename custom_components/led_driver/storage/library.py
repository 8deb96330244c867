"""The programs and looks that users have saved. Each is an effect on every chip."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Self

from homeassistant.components.light import EFFECT_OFF
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant

from ..const import (
    DOMAIN,
    EFFECT_CUSTOM,
    MAX_NAME_LENGTH,
    SUBENTRY_LOOK,
    SUBENTRY_PROGRAM,
)
from ..core import parse
from ..core.errors import InputError
from ..core.lighting.color import Color, Kind, Palette, Pixels
from ..core.lighting.effects import EFFECTS
from ..core.lighting.program_data import dump_program, load_program
from ..core.lighting.programs import Program

MAX_LOOKS = 100


@dataclass(frozen=True, slots=True, kw_only=True)
class SavedLook:
    """What a light showed, in the colours of its kind. The brightness is no part."""

    kind: Kind
    color: Color
    kelvin: int | None
    pixels: Pixels | None
    effect: str | None
    """A built-in effect. Each light has its own form of it."""
    program: Program | None
    speed: float
    palette: Palette | None

    def dump(self) -> dict[str, Any]:
        """Return the data of the look's subentry."""
        return {
            "kind": self.kind.value,
            "color": list(self.color),
            "kelvin": self.kelvin,
            "pixels": self.pixels and list(map(list, self.pixels)),
            "effect": self.effect,
            "program": self.program and dump_program(self.program),
            "speed": self.speed,
            "palette": self.palette and list(map(list, self.palette)),
        }

    @classmethod
    def load(cls, data: Mapping[str, Any]) -> Self:
        """Return the look of a subentry."""
        return cls(
            kind=Kind(data["kind"]),
            color=tuple(data["color"]),
            kelvin=data["kelvin"],
            pixels=data["pixels"] and tuple(map(tuple, data["pixels"])),
            effect=data["effect"],
            program=data["program"] and load_program(data["program"]),
            speed=data["speed"],
            palette=data["palette"] and tuple(map(tuple, data["palette"])),
        )

    def pixels_for(self, kind: Kind, count: int) -> Pixels | None:
        """Return the look's pixels, stretched or squeezed to fit a strip."""
        if (pixels := self.pixels) is None:
            return None
        places = (int((index + 0.5) * len(pixels) / count) for index in range(count))
        return tuple(kind.from_kind(self.kind, pixels[place]) for place in places)


type Effect = Program | SavedLook


@dataclass(frozen=True, slots=True)
class Saved:
    """One program or look."""

    entry_id: str
    name: str
    effect: Effect


type Library = Mapping[str, Saved]
"""By subentry ID."""


def _subentries(hass: HomeAssistant) -> Iterator[tuple[str, ConfigSubentry]]:
    for entry in hass.config_entries.async_entries(DOMAIN):
        for subentry in entry.subentries.values():
            if subentry.subentry_type in (SUBENTRY_PROGRAM, SUBENTRY_LOOK):
                yield entry.entry_id, subentry


def load_library(hass: HomeAssistant) -> Library:
    """Return what is saved on any chip, whether or not that is running."""
    loaders = {SUBENTRY_PROGRAM: load_program, SUBENTRY_LOOK: SavedLook.load}
    return {
        s.subentry_id: Saved(entry_id, s.title, loaders[s.subentry_type](s.data))
        for entry_id, s in _subentries(hass)
    }


def free_name(hass: HomeAssistant, typed: object, besides: str | None = None) -> str:
    """Return a name that no other effect has. A subentry may always keep its own."""
    name = parse.name(CONF_NAME, typed, MAX_NAME_LENGTH)
    names = {s.subentry_id: parse.slug(s.title) for _, s in _subentries(hass)}
    taken = EFFECT_OFF, EFFECT_CUSTOM, *EFFECTS, *names.values()
    if parse.slug(name) in taken and parse.slug(name) != names.get(besides or ""):
        raise InputError("name_taken", field=CONF_NAME, value=name)
    return name


def store_look(
    hass: HomeAssistant, entry_id: str, typed: object, look: SavedLook
) -> str:
    """Save a look on a chip, or in place of the one of that name. Return the name."""
    entries = hass.config_entries
    slug = parse.slug(parse.name(CONF_NAME, typed, MAX_NAME_LENGTH))
    looks = [
        pair for pair in _subentries(hass) if pair[1].subentry_type == SUBENTRY_LOOK
    ]
    for owner, old in looks:
        if parse.slug(old.title) == slug:
            entry = entries.async_get_known_entry(owner)
            entries.async_update_subentry(entry, old, data=look.dump())
            return old.title
    name = free_name(hass, typed)
    if len(looks) >= MAX_LOOKS:
        raise InputError("too_many_looks", most=MAX_LOOKS)
    subentry = ConfigSubentry(
        data=MappingProxyType(look.dump()),
        subentry_type=SUBENTRY_LOOK,
        title=name,
        unique_id=None,
    )
    entries.async_add_subentry(entries.async_get_known_entry(entry_id), subentry)
    return name


def hand_over(hass: HomeAssistant, removed: ConfigEntry) -> None:
    """Move a deleted chip's programs and looks to another, since all chips use them."""
    entries = hass.config_entries
    if not (others := entries.async_entries(DOMAIN)):
        return
    heir = min(others, key=lambda entry: entry.disabled_by is not None)
    for subentry in removed.subentries.values():
        if subentry.subentry_type in (SUBENTRY_PROGRAM, SUBENTRY_LOOK):
            # Under a name that is taken, it was an effect of its own chip alone.
            with suppress(InputError):
                free_name(hass, subentry.title)
                entries.async_add_subentry(heir, subentry)

"""Stores the programs and looks that users save, and reads them back.

Each is a subentry of the chip that saved it, and an effect on every chip.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from homeassistant.components.light import EFFECT_OFF
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import (
    DOMAIN,
    EFFECT_CUSTOM,
    MAX_NAME_LENGTH,
    SUBENTRY_LOOK,
    SUBENTRY_PROGRAM,
)
from ..core import parse
from ..core.errors import InputError
from ..core.lighting.color import Kind
from ..core.lighting.effects import EFFECTS
from ..core.lighting.program_data import dump_program
from ..core.lighting.programs import Program
from ..model.saved import Effect, Library, LibraryItem, SavedLook
from . import readers
from .damage import EFFECTS_SCOPE, Damage, async_report_damage

MAX_LOOKS = 100

type _Data = Mapping[str, Any]


def _dump_look(look: SavedLook) -> dict[str, Any]:
    return {
        "kind": look.kind.value,
        "color": list(look.color),
        "kelvin": look.kelvin,
        "pixels": readers.as_lists(look.pixels),
        "effect": look.effect,
        "program": look.program and dump_program(look.program),
        "speed": look.speed,
        "palette": readers.as_lists(look.palette),
    }


def _read_look(data: _Data) -> SavedLook:
    kind = Kind(data["kind"])
    if data["effect"] is not None and data["effect"] not in EFFECTS:
        raise ValueError(f"the effect {data['effect']!r:.40} is unknown")
    return SavedLook(
        kind=kind,
        color=readers.color(data["color"], kind),
        kelvin=readers.kelvin(data["kelvin"]) if data["kelvin"] else None,
        pixels=readers.pixels(data["pixels"], kind) if data["pixels"] else None,
        effect=data["effect"],
        program=readers.program(data["program"]) if data["program"] else None,
        speed=readers.speed(data["speed"]),
        palette=readers.palette(data["palette"]) if data["palette"] else None,
    )


def _read(subentry_type: str, data: _Data) -> Effect:
    return _read_look(data) if subentry_type == SUBENTRY_LOOK else readers.program(data)


def dump_effect(effect: Effect) -> dict[str, Any]:
    """Return an effect's data to store, and refuse what could not be read back."""
    if isinstance(effect, SavedLook):
        subentry_type, data = SUBENTRY_LOOK, _dump_look(effect)
    else:
        subentry_type, data = SUBENTRY_PROGRAM, dump_program(effect)
    try:
        _read(subentry_type, data)
    except readers.DAMAGE as error:
        raise InputError("cannot_save") from error
    return data


def _subentries(hass: HomeAssistant) -> Iterator[tuple[ConfigEntry, ConfigSubentry]]:
    for entry in hass.config_entries.async_entries(DOMAIN):
        for subentry in entry.subentries.values():
            if subentry.subentry_type in (SUBENTRY_PROGRAM, SUBENTRY_LOOK):
                yield entry, subentry


@dataclass(slots=True)
class _Cache:
    """What `load_library` last returned, and what that was made from."""

    library: Library = field(default_factory=dict)
    listing: list[object] = field(default_factory=list)
    parsed: dict[str, tuple[_Data, Effect | Exception]] = field(default_factory=dict)
    """By subentry ID, the data and the result of reading it."""


_CACHE: HassKey[_Cache] = HassKey(f"{DOMAIN}_library")


def load_library(hass: HomeAssistant) -> Library:
    """Return what is saved on any chip, whether or not that chip is running.

    While nothing changes, this returns the same object. A subentry is parsed only when
    its data is new. One that is damaged is left out, and gets a repair.
    """
    cache, stored = hass.data.setdefault(_CACHE, _Cache()), list(_subentries(hass))
    # Home Assistant replaces a subentry's data when it changes. The cache keeps the old
    # data alive, so no new data can have the same `id`.
    listing: list[object] = [
        (entry.entry_id, entry.title, sub.subentry_id, sub.title, id(sub.data))
        for entry, sub in stored
    ]
    if listing == cache.listing:
        return cache.library
    library, parsed, damages = {}, {}, []
    for entry, subentry in stored:
        key = subentry.subentry_id
        known = cache.parsed.get(key)
        if known is None or known[0] is not subentry.data:
            known = subentry.data, _effect_or_error(subentry)
        parsed[key] = known
        if isinstance(result := known[1], Exception):
            damages.append(Damage(entry, subentry, readers.cause(result)))
        else:
            library[key] = LibraryItem(entry.entry_id, subentry.title, result)
    cache.library, cache.listing, cache.parsed = library, listing, parsed
    async_report_damage(hass, EFFECTS_SCOPE, damages)
    return library


def _effect_or_error(subentry: ConfigSubentry) -> Effect | Exception:
    try:
        return _read(subentry.subentry_type, subentry.data)
    except readers.DAMAGE as error:
        return error


def free_name(hass: HomeAssistant, typed: object, besides: str | None = None) -> str:
    """Return a typed name, and refuse one that another effect has.

    `besides` is the ID of a subentry that is being edited, which may keep its name.
    """
    name = parse.name(CONF_NAME, typed, MAX_NAME_LENGTH)
    names = {s.subentry_id: parse.slug(s.title) for _, s in _subentries(hass)}
    taken = EFFECT_OFF, EFFECT_CUSTOM, *EFFECTS, *names.values()
    if parse.slug(name) in taken and parse.slug(name) != names.get(besides or ""):
        raise InputError("name_taken", field=CONF_NAME, value=name)
    return name


def find_look(
    hass: HomeAssistant, typed: object
) -> tuple[ConfigEntry, ConfigSubentry] | None:
    """Return the entry and the subentry of the saved look with a name, if any."""
    slug = parse.slug(parse.name(CONF_NAME, typed, MAX_NAME_LENGTH))
    for entry, subentry in _subentries(hass):
        if (
            subentry.subentry_type == SUBENTRY_LOOK
            and parse.slug(subentry.title) == slug
        ):
            return entry, subentry
    return None


def store_look(
    hass: HomeAssistant, entry_id: str, typed: object, look: SavedLook
) -> str:
    """Save a look on a chip, or replace the look of that name. Return the name."""
    data = dump_effect(look)
    if found := find_look(hass, typed):
        owner, old = found
        hass.config_entries.async_update_subentry(owner, old, data=data)
        return old.title
    name = free_name(hass, typed)
    if sum(s.subentry_type == SUBENTRY_LOOK for _, s in _subentries(hass)) >= MAX_LOOKS:
        raise InputError("too_many_looks", most=MAX_LOOKS)
    _add(hass, entry_id, SUBENTRY_LOOK, name, data)
    return name


def store_program(
    hass: HomeAssistant,
    entry_id: str,
    typed: object,
    program: Program,
    replaces: str | None = None,
) -> str:
    """Save a program on a chip, and return its name.

    `replaces` is the subentry ID of a program to change, on whichever chip holds it.
    """
    data = dump_effect(program)
    if replaces is None:
        name = free_name(hass, typed)
        _add(hass, entry_id, SUBENTRY_PROGRAM, name, data)
        return name
    for owner, old in _subentries(hass):
        if (old.subentry_id, old.subentry_type) == (replaces, SUBENTRY_PROGRAM):
            name = free_name(hass, typed, besides=replaces)
            hass.config_entries.async_update_subentry(owner, old, title=name, data=data)
            return name
    raise InputError("program_gone")


def _add(
    hass: HomeAssistant, entry_id: str, subentry_type: str, name: str, data: _Data
) -> None:
    entries = hass.config_entries
    subentry = ConfigSubentry(
        data=MappingProxyType(data),
        subentry_type=subentry_type,
        title=name,
        unique_id=None,
    )
    entries.async_add_subentry(entries.async_get_known_entry(entry_id), subentry)


def move_to_another_chip(hass: HomeAssistant, removed: ConfigEntry) -> None:
    """Keep a deleted chip's programs and looks, since the other chips use them too."""
    entries = hass.config_entries
    if not (others := entries.async_entries(DOMAIN)):
        return
    new_owner = min(others, key=lambda entry: entry.disabled_by is not None)
    for subentry in removed.subentries.values():
        if subentry.subentry_type in (SUBENTRY_PROGRAM, SUBENTRY_LOOK):
            # Drop it if its name is taken: no other chip could show it.
            with suppress(InputError):
                free_name(hass, subentry.title)
                entries.async_add_subentry(new_owner, subentry)

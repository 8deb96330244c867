"""Carries a light's state through an edit of the light or of a saved effect."""

from collections.abc import Mapping
from dataclasses import replace
import math

from ..core.lighting.color import Kind
from ..core.lighting.fades import NO_FADES, Fades
from ..core.lighting.state import LightState, Look, PausedEffect
from . import looks
from .light_spec import LightSpec
from .saved import SavedLook
from .whites import at_kelvin, default_look


def state_after_edit(old: LightSpec, new: LightSpec, state: LightState) -> LightState:
    """Return a light's state after an edit.

    It is the same object if nothing changes.
    """
    names = {key: name for name, key in new.saved_ids.items()}
    renamed = {name: names[key] for name, key in old.saved_ids.items() if key in names}
    if new.shape != old.shape:
        # Flashes and counted programs are dropped, as they are by a restart.
        lasting = (n for n in state.notifications if n.tag and _is_endless(n.look))
        state = LightState(state.look.lasting(), tuple(lasting))
        state = state.with_looks([_reshaped(old, new, look) for look in state.looks])
    edited = [_with_edited_effect(old, new, renamed, look) for look in state.looks]
    if (new.config, new.white_kelvins) != (old.config, old.white_kelvins):
        edited = [_with_edited_whites(new, look) for look in edited]
    return state if edited == state.looks else state.with_looks(edited)


def _is_endless(look: Look) -> bool:
    return look.program is None or look.program.duration == math.inf


def _reshaped(old: LightSpec, new: LightSpec, look: Look) -> Look:
    """Return a look for a light that has another kind or number of pixels now."""
    was, kind = old.config.kind, new.config.kind
    if Kind.SINGLE in (was, kind) and was is not kind:
        default = default_look(new)
        color, kelvin = default.color, default.kelvin
    else:
        color, kelvin = kind.from_kind(was, look.color), look.kelvin
    long_fade = look.fades.only_long().brightness
    fades = Fades(brightness=long_fade) if long_fade else NO_FADES
    look = replace(look, color=color, kelvin=kelvin, pixels=None, fades=fades)
    effect = new.effects.get(look.effect or "")
    if isinstance(effect, SavedLook):
        look = replace(look, pixels=effect.pixels_for(kind, new.config.pixels))
    return look


def _with_edited_whites(light: LightSpec, look: Look) -> Look:
    """Return a look at its colour temperature, mixed with the light's new options."""
    if not look.kelvin or light.config.kind is Kind.SINGLE:
        return look
    return replace(at_kelvin(light, look, look.kelvin), pixels=look.pixels)


def _with_edited_effect(
    old: LightSpec, new: LightSpec, renamed: Mapping[str, str], look: Look
) -> Look:
    """Return a look whose effect may have been renamed, changed or deleted."""
    if look.then:
        look = replace(look, then=_with_edited_effect(old, new, renamed, look.then))
    if look.paused and (paused_name := look.paused.name):
        look = replace(look, paused=paused(new, renamed.get(paused_name, paused_name)))
    if look.effect is None:
        return look
    name = renamed.get(look.effect, look.effect)
    effect, old_effect = new.effects.get(name), old.effects.get(look.effect)
    same_program = looks.program_of(new, effect) == looks.program_of(old, old_effect)
    if effect == old_effect and same_program:
        return replace(look, effect=name)
    if look.then:
        return replace(look, effect=None)  # A counted run finishes as it began.
    if effect is None or not look.on:
        return replace(look.still(), effect=None)
    # If the new effect has an end, the old one returns afterwards, without the name.
    return looks.with_effect(new, look, name, replace(look, effect=None))


def paused(light: LightSpec, name: str) -> PausedEffect | None:
    """Return a named effect for a light to resume, if it still has that effect."""
    program = looks.program_of(light, light.effects.get(name))
    return PausedEffect(name, program) if program else None

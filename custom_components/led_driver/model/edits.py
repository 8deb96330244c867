"""Carries a light's state through an edit of the light or of a saved effect."""

from collections.abc import Mapping
from dataclasses import replace
import math

from ..core.lighting.color import Kind
from ..core.lighting.fades import NO_FADES, Fades
from ..core.lighting.state import EffectToResume, LightState, Look
from . import looks
from .light_spec import LightSpec
from .saved import SavedLook
from .whites import UNKNOWN_WHITE_KELVIN, at_kelvin, default_look


def state_after_edit(old: LightSpec, new: LightSpec, state: LightState) -> LightState:
    """Return a light's state after an edit.

    It is the same object if nothing changes.
    """
    names = {key: name for name, key in new.saved_ids.items()}
    renamed = {name: names[key] for name, key in old.saved_ids.items() if key in names}
    if new.shape != old.shape:
        # Flashes and counted programs are dropped, as they are by a restart.
        state = state.lasting()
        state = state.with_looks([_reshaped(old, new, look) for look in state.looks])
    edited = [_with_edited_effect(old, new, renamed, look) for look in state.looks]
    if (new.config, new.white_kelvins, new.kelvins) != (
        old.config,
        old.white_kelvins,
        old.kelvins,
    ):
        edited = [_with_edited_whites(old, new, look) for look in edited]
    return state if edited == state.looks else state.with_looks(edited)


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


def _with_edited_whites(old: LightSpec, new: LightSpec, look: Look) -> Look:
    """Return a look at its colour temperature, mixed with the light's new options."""
    if not (kelvin := look.kelvin) or new.config.kind is Kind.SINGLE:
        return look
    if kelvin == UNKNOWN_WHITE_KELVIN and not old.white_kelvins:
        kelvin = default_look(new).kelvin or kelvin  # It stays on its white LED.
    return replace(at_kelvin(new, look, kelvin), pixels=look.pixels)


def _with_edited_effect(
    old: LightSpec, new: LightSpec, renamed: Mapping[str, str], look: Look
) -> Look:
    """Return a look whose effect may have been renamed, changed or deleted."""
    if look.then:
        look = replace(look, then=_with_edited_effect(old, new, renamed, look.then))
    if look.styled_for and look.styled_for in renamed:
        look = replace(look, styled_for=renamed[look.styled_for])
    if look.to_resume and (resumed_name := look.to_resume.name):
        name = renamed.get(resumed_name, resumed_name)
        program = looks.program_of(new, new.effects.get(name))
        if program and program.duration == math.inf:
            look = replace(look, to_resume=EffectToResume(name, program))
        else:
            look = replace(look, to_resume=None)
    if look.effect is None:
        return look
    name = renamed.get(look.effect, look.effect)
    effect, old_effect = new.effects.get(name), old.effects.get(look.effect)
    same_program = looks.program_of(new, effect) == looks.program_of(old, old_effect)
    if effect == old_effect and same_program:
        return replace(look, effect=name)
    without_saved_name = replace(look, effect=looks.built_in_name(new, look))
    if look.then:
        return without_saved_name  # A counted run finishes as it began.
    if effect is None or not look.on:
        return replace(look.still(), effect=None)
    # If the new effect has an end, the old one returns afterwards.
    return looks.slow_enough(looks.with_effect(new, look, name, without_saved_name))

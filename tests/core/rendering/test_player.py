"""A player in the hands of another program, whose looks have only a `transition`."""

import math

import pytest

from custom_components.led_driver.core.lighting.color import Kind
from custom_components.led_driver.core.lighting.effects import BLINK
from custom_components.led_driver.core.lighting.mixer import LightConfig, Mixer
from custom_components.led_driver.core.lighting.state import LightState, Look
from custom_components.led_driver.core.rendering.player import Player


@pytest.mark.parametrize(("on", "halfway_ma"), [(False, 0), (True, 20 * 0.1842)])
def test_a_transition_starts_from_the_dark_between_two_flashes(on, halfway_ma):
    config = LightConfig(kind=Kind.SINGLE, channels=(0,), max_ma=20)
    player = Player(config.channels, Mixer(config, 20, 0))
    player.take(LightState(Look(color=(255,), on=True, program=BLINK)), 0)
    player.take(LightState(Look(color=(255,), on=on, transition=2)), 0.7)
    player.render(1.7, 0.01)
    assert player.currents_ma == pytest.approx([halfway_ma], abs=0.01)
    assert (player.due < math.inf) == on

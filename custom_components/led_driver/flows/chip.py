"""What the forms need to know about a chip. Nothing here talks to one."""

import math

from homeassistant.core import HomeAssistant

from ..const import CONF_CHANNEL_CURRENT, CONF_CHIP
from ..core import parse
from ..core.chips.base import Chip
from ..core.connections.catalogue import MODELS, connect
from ..core.connections.connection import Connection, ConnectionContext
from ..core.errors import InputError
from ..runtime.hub import async_get_hub
from .fields import Data


def chip_class(data: Data) -> type[Chip]:
    """Return the kind of chip that an entry's data names."""
    return MODELS[data[CONF_CHIP]].chip


def unopened_connection(hass: HomeAssistant, data: Data) -> Connection:
    """Return a connection that is never opened, to read its label or its chip's facts.

    It has a context of its own, so that it does not change a running simulator.
    """
    context = async_get_hub(hass).context
    return connect(data, ConnectionContext(context.clock, node=context.node))


def is_ready_made_led(chip: Chip | type[Chip]) -> bool:
    """Return whether the "chip" is one built-in LED, such as a Raspberry Pi's ACT."""
    return not chip.knows_current


def has_fixed_channels(chip: Chip | type[Chip]) -> bool:
    """Return whether all of a chip's channels always form one light."""
    return chip.channels == 1 or is_ready_made_led(chip)


def rounded_full_ma(full_ma: float) -> float:
    """Return a chip's full current as the forms name it, and accept it as a limit.

    It is rounded up, so that this limit still reaches the chip's highest step. It gets
    two decimals, or becomes a whole number if that adds at most 1 %: 22.91 mA is 23 mA.
    """
    whole_ma = math.ceil(round(full_ma, 6))
    if whole_ma <= full_ma * 1.01:
        return whole_ma
    return round_up(full_ma, decimals=2)


def round_up(value: float, decimals: int) -> float:
    """Round a value up. The noise of floating-point arithmetic does not count."""
    scale: int = 10**decimals
    return math.ceil(round(value * scale, 6)) / scale


def parse_channel_current(data: Data, typed: object) -> float:
    """Return the current of a channel that is fully on, if the wiring allows it."""
    chip = chip_class(data)
    load = chip.load_of(data)
    assert load
    (question,) = (q for q in chip.questions if q.key == CONF_CHANNEL_CURRENT)
    is_wired_directly = load.most_ma < question.high
    if is_wired_directly and isinstance(typed, int | float) and typed > load.most_ma:
        raise InputError("above_pin_rating", field=question.key, most=load.most_ma)
    return parse.number(question.key, typed, question.low, load.most_ma, question.unit)

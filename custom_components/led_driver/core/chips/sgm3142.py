"""The SGM3142: six outputs, and 16 levels that are counted in pulses on EN/SET."""

from ..ports.pin.protocols import HIGH, LOW, Line
from ..ports.pin.trains import Phase, PulsePin, Train
from ..registers import Field, Register
from .dimmer import OFF, ChipState
from .pulsed import PulsedChip

LEVELS = 16
STEP_MA = 1.25

# These have the datasheet's names. Each minimum has a margin added for slow edges.
T_LO_US = 1
T_LO_MAX_US = 75
T_HI_US = 2
T_SHDN_US = 550
T_WAKE_US = 100
"""The first high time. The datasheet leaves it out, and this suits similar chips."""

PULSE = Phase(LOW, T_LO_US, T_LO_MAX_US), Phase(HIGH, T_HI_US)

LEVEL = Field(
    "LEVEL",
    0,
    width=5,
    meaning=["off", *(f"{n}/16, {n * STEP_MA:g} mA" for n in range(1, LEVELS + 1))],
)


class SGM3142(PulsedChip):
    """The `Chip` for an SGM3142. Its code is the level, in sixteenths of full current.

    The chip wakes at 16/16. Each low pulse takes 1/16 off, and 1/16 wraps to 16/16.
    """

    name = "SGM3142"
    outputs_per_channel = 6
    registers = (Register.of(LEVEL, maximum=LEVELS),)
    step_ma = STEP_MA
    shutdown_us = T_SHDN_US
    pulse_us = T_LO_MAX_US

    def __init__(self, line: Line | PulsePin) -> None:
        super().__init__([level * STEP_MA for level in range(LEVELS + 1)], line)
        self._is_command = False

    @classmethod
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        """Return the currents of the lowest and the highest level."""
        return STEP_MA, LEVELS * STEP_MA

    def note_command(self) -> None:
        """Note that the next code comes from a command, which may restart the chip."""
        self._is_command = True

    def _send(self, code: int, state: ChipState) -> None:
        # Getting brighter wraps through the full current anyway. A restart flashes no
        # more than that, and it also repairs the count after an unseen loss of power.
        if self._is_command and state.is_lit and code > state.code:
            state = OFF
        self._is_command = False
        super()._send(code, state)

    def _build_train(self, code: int, state: ChipState) -> Train:
        """Return the pulses that count down to a level.

        After a mistimed pulse the level is unknown. So the train has no `spare_us`,
        and a miss always shuts the chip down.
        """
        if state.is_lit:
            shutdown, start_level = [], state.code
        else:
            shutdown, start_level = [Phase(LOW, T_SHDN_US)], LEVELS
        pulse_count = (start_level - code) % LEVELS
        phases = [*shutdown, Phase(HIGH, T_WAKE_US), *PULSE * pulse_count]
        return Train(code, phases, continues=state.is_lit)

    def _health_check_train(self, code: int) -> Train | None:
        """Return a restart, if the setting asks for one and it could repair anything.

        A loss of power leaves the chip at 16/16. So a chip that was restarted at 16/16,
        and has had no pulse since, is right either way.
        """
        is_right_either_way = code == LEVELS and self._last_train_restarted
        if self._restart_on_check and not is_right_either_way:
            return self._build_train(code, OFF)
        return None

"""The SGM3142: six outputs, and 16 levels counted in pulses on EN/SET."""

from ..ports.pin.protocols import HIGH, LOW, Line
from ..ports.pin.trains import Phase, PulsePin, Train
from ..registers import Field, Register
from .pulsed import PulsedChip

LEVELS = 16
STEP_MA = 1.25

# Each time that is aimed for leaves a margin for slow edges.
T_LO_US = 1
T_LO_MAX_US = 75
T_HI_US = 2
T_SHDN_US = 550
T_WAKE_US = 100
"""The first high time, which the datasheet leaves out. This suits all its siblings."""

PULSE = Phase(LOW, T_LO_US, T_LO_MAX_US), Phase(HIGH, T_HI_US)

LEVEL = Field(
    "LEVEL",
    0,
    width=5,
    meaning=["off", *(f"{n}/16, {n * STEP_MA:g} mA" for n in range(1, LEVELS + 1))],
)


class SGM3142(PulsedChip):
    """It wakes at 16/16. Each low pulse takes 1/16 off, and 1/16 wraps to 16/16."""

    name = "SGM3142"
    outputs_per_channel = 6
    registers = (Register.of(LEVEL, maximum=LEVELS),)
    step_ma = STEP_MA
    shutdown_us = T_SHDN_US
    pulse_us = T_LO_MAX_US

    def __init__(self, line: Line | PulsePin) -> None:
        super().__init__([level * STEP_MA for level in range(LEVELS + 1)], line)
        self._commanded = False

    @classmethod
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        """Return the lowest and the highest level."""
        return STEP_MA, LEVELS * STEP_MA

    def note_command(self) -> None:
        """Let the next step, if it is one up, undo a power cycle."""
        self._commanded = True

    def _send(self, code: int, held: int | None) -> None:
        # Any way up passes the full current, so counting afresh does no more harm.
        if self._commanded and held and code > held:
            held = 0
        self._commanded = False
        super()._send(code, held)

    def _train(self, code: int, held: int | None) -> Train:
        """Count down to a level. A doubtful pulse leaves none that could be spared."""
        shutdown = [] if held else [Phase(LOW, T_SHDN_US)]
        pulses = PULSE * (((held or LEVELS) - code) % LEVELS)
        phases = [*shutdown, Phase(HIGH, T_WAKE_US), *pulses]
        return Train(code, phases, continues=bool(held))

    def _test(self, code: int) -> Train | None:
        """Recount if asked to, and if a power cycle would have left another level."""
        if self._restart_on_check and (code < LEVELS or self._continued):
            return self._train(code, 0)
        return None

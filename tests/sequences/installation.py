"""The chips on one connection under a whole Home Assistant, with faults and checks."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError

from .inputs import LONGEST_PERIOD_S

SAMPLE_S = 0.07
SENSOR_INTERVAL_S = 0.11
NACK_RETRIES = 2
"""So many NACKs in a row must go unnoticed."""


@dataclass(frozen=True)
class Nack:
    """A fault in which an I2C chip refuses a byte of some transfers."""

    byte: int = 0
    skip: int = 0
    """The number of transfers that succeed first."""
    times: int = 3
    taken: bool = False
    """Whether the chip takes the byte, and only its acknowledge is lost."""


class Installation:
    """Sets chips up, lets things go wrong, and checks everything against the model."""

    def __init__(self, home, host, tally=None):
        self.home = home
        self.host = host
        self.connection = None
        self.chips = []
        self.saved_looks = {}
        self.faults = set()
        """What has gone wrong since the last recovery."""
        self._outage_is_short = False
        self.tally = Counter() if tally is None else tally
        """Counts the checks of a `light`, and those of them that were `exact`."""

    def install(self, connection_type, variant, interface, boards):
        """Set up boards, each given as a spec, lights and a datasheet reading."""
        # Health checks keep to whole seconds, so a replay has to begin on one.
        self.home.stall(-self.home.clock.now() % 1)
        self.connection = connection_type(self.home, self.host, variant)
        self.chips = self.connection.chips
        for spec, wirings, reading in boards:
            self.connection.add(spec, interface, wirings, reading, self.saved_looks)
        self.connection.catch_up()

    def uninstall(self):
        """End all faults, check one last time, and leave nothing behind."""
        try:
            self.check_recovery()
        finally:
            for chip in self.chips:
                self.home.remove(chip.board)
            self.connection.close()
        for chip in self.chips:
            chip.check_limits()

    def chip(self, number):
        return self.chips[number % len(self.chips)]

    @property
    def all_lights(self):
        return [light for chip in self.chips for light in chip.lights]

    def lights(self, numbers):
        """Return some of the lights, each with its chip. The numbers wrap around."""
        every = [(chip, light) for chip in self.chips for light in chip.lights]
        places = {number % len(every) for number in numbers if every}
        return [every[place] for place in sorted(places)]

    @property
    def calls_may_fail(self):
        return bool(self.faults) and not self._outage_is_short

    # Checks.

    @contextmanager
    def step(self, touching):
        """Do something that raises only in a fault, and touches only some lights."""
        with ExitStack() as checks:
            for chip in () if self.faults else self.chips:
                resting = chip.resting_lights(self.connection.lag_s)
                others = [light for light in resting if light not in touching]
                checks.enter_context(chip.leaving_alone(others))
                checks.enter_context(chip.never_dark(others))
            try:
                yield
            except HomeAssistantError:
                if not self.calls_may_fail:
                    raise
            if not self.faults:
                self.connection.catch_up()

    def check(self):
        """Check the limits and the entities, and the LEDs unless there is a fault."""
        connection = self.connection
        for chip in self.chips:
            self.tally["light"] += len(chip.lights)
            if self.faults:
                chip.check_entities(connection.timeout_s)
            else:
                chip.check_entities(connection.lag_s)
                self.tally["exact"] += chip.check_leds(connection.lag_s)
            chip.check_limits()

    def check_programs_move(self):
        """Watch for a period, and assert that each endless program changes its LEDs."""
        seen = {
            (chip, light): set()
            for chip in self.chips
            for light in chip.visibly_moving_lights()
        }
        for _ in range(round(LONGEST_PERIOD_S / SAMPLE_S) if seen else 0):
            self.home.wait(SAMPLE_S)
            for (chip, light), shown in seen.items():
                shown.add(tuple(light.wiring.of(chip.sim.currents_ma())))
        assert all(len(shown) > 1 for shown in seen.values())
        self.connection.catch_up()

    def check_current_sensors(self):
        """Assert that the chips at rest report the sum of their true currents."""
        self.wait(SENSOR_INTERVAL_S)
        for chip in self.chips:
            if chip.resting_lights(self.connection.lag_s + 1) == chip.lights:
                chip.check_current_sensor()

    def enforce(self, chip):
        """Hold a chip to its stored limits, unless a fault may be delaying them."""
        if not self.faults:
            chip.enforce()

    # Time and faults.

    def wait(self, seconds):
        with self.step(touching=[]):
            self.home.wait(seconds)

    def health_check(self):
        with self.step(touching=[]):
            for chip in self.chips:
                if chip.entry.state is ConfigEntryState.LOADED:
                    self.home.run(chip.entry.runtime_data.async_refresh())

    def fail(self, fault, on=0):
        """Start a fault: a `Nack`, or the name of one of the connection's methods."""
        if isinstance(fault, Nack):
            self.chip(on).sim.nack(**vars(fault))
            if fault.times > NACK_RETRIES:
                self._note_fault("nack")
        else:
            self._note_fault(fault)
            getattr(self.connection, fault)(self.chip(on))
            self.home.stall(0)

    @contextmanager
    def short_outage(self, fault, seconds):
        """Lose the node for less than 10 s, in which no call may fail."""
        self._outage_is_short = True
        timer = self.home.hass.loop.call_later(seconds, self.connection.repair)
        try:
            self.fail(fault)
            yield
            assert all(c.state(light) for c in self.chips for light in c.lights)
        finally:
            timer.cancel()
            self._outage_is_short = False
        self.recover()

    def _note_fault(self, name):
        self.faults.add(name)
        for chip in self.chips:
            chip.budget_ma = 0  # The manual lets a fault pass it for a few transfers.

    def recover(self):
        """End all faults, and give the integration as long as the manual allows."""
        self.connection.repair()
        self.connection.await_recovery(self.faults)
        for chip in self.chips:
            chip.help_recover()
            chip.enforce()
        self.faults = set()
        self.connection.catch_up()

    def check_recovery(self):
        self.recover()
        self.check()

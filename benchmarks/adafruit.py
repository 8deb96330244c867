"""Our PCA9685 driver against Adafruit's, on the same modelled bus at 400 kHz.

Each driver has a chip with five RGB lights. Every step changes every channel of the
lights that it touches, so neither gains by leaving out values that the chip has.

The targets compare the two drivers. Ours also mixes the colours and keeps the limits
in its time. Adafruit's has no entity, so the whole action is timed with a minimal one.
"""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from statistics import median_high
from threading import Lock
import time
from typing import Any, NamedTuple, override
from unittest.mock import patch

from adafruit_pca9685 import PCA9685

from custom_components.led_driver.core.rendering.driver import Driver
from homeassistant.components.light import ColorMode, LightEntity

from .home import Home, Row, home
from .wire import FAST_HZ, Wire
from .workloads import FRAME_S, start_fade

LIGHTS = 5
ROUNDS = 5
STEPS = 20
"""How many commands or frames one driver gets, before it is the other's turn."""
COLORS = (255, 120, 40), (60, 200, 255)
DESCRIPTOR = -1
"""What the wire knows Adafruit's chip by. No open file has this number."""


class Stopwatch:
    """Adds up the time of several stretches."""

    seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """Time a block, or each call of a function that this decorates."""
        began = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - began


IN_DRIVER = Stopwatch()


class BusioI2C:
    """The `busio.I2C` that Adafruit's driver needs, directly on the modelled bus.

    On Linux, the Blinka library provides this class. Its CPU time is left out here,
    which is to Adafruit's advantage.
    """

    def __init__(self, wire: Wire) -> None:
        self._wire = wire

    def try_lock(self) -> bool:
        """Take the bus, which is always free."""
        return True

    def unlock(self) -> None:
        """Release the bus."""

    def writeto(
        self, address: int, buffer: bytes, *, start: int = 0, end: int | None = None
    ) -> None:
        """Write registers. An empty write only asks whether the chip is there."""
        if data := bytes(buffer[start:end]):
            self._wire.write(DESCRIPTOR, address, data)

    def writeto_then_readfrom(
        self, address: int, sent: bytes, received: bytearray, **ranges: int
    ) -> None:
        """Read registers."""
        register = sent[ranges["out_start"]]
        start, end = ranges["in_start"], ranges["in_end"]
        received[start:end] = self._wire.read(
            DESCRIPTOR, address, register, end - start
        )


class AdafruitLight(LightEntity):
    """The smallest RGB light that an integration could build on Adafruit's driver.

    It has no gamma, limits or transitions. The driver blocks, so it runs in the
    executor. All its channels share one buffer, so only one thread may use it.
    """

    _attr_should_poll = False
    _attr_color_mode = ColorMode.RGB
    _attr_supported_color_modes = {ColorMode.RGB}  # noqa: RUF012
    _lock = Lock()

    def __init__(self, chip: PCA9685, index: int) -> None:
        self.entity_id = f"light.adafruit_{index}"
        self._attr_is_on = False
        self._channels = [chip.channels[3 * index + offset] for offset in range(3)]

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        color, brightness = kwargs["rgb_color"], kwargs["brightness"]
        await self.hass.async_add_executor_job(self._write, color, brightness)
        self._attr_is_on = True
        self._attr_rgb_color = color
        self._attr_brightness = brightness
        self.async_write_ha_state()

    def _write(self, color: Sequence[int], brightness: int) -> None:
        with self._lock, IN_DRIVER.running():
            for channel, value in zip(self._channels, color, strict=True):
                channel.duty_cycle = value * brightness


class Step(NamedTuple):
    """What one command or one frame took."""

    transfers: int
    bytes: int
    driver_s: float
    """The time in the driver, which includes the time on the bus."""
    total_s: float
    """For a command, this adds Home Assistant, the entity and the change of thread."""


@contextmanager
def _recording(wire: Wire, steps: list[Step]) -> Iterator[None]:
    """Add what the block takes to `steps`."""
    wire.clear()
    IN_DRIVER.seconds = 0
    began = time.perf_counter()
    yield
    total_s = time.perf_counter() - began
    steps.append(Step(wire.transfers, wire.bytes, IN_DRIVER.seconds, total_s))


def _values(step: int) -> dict[str, Any]:
    """Return a colour and brightness that differ from the last step's on each LED."""
    return {"rgb_color": COLORS[step % 2], "brightness": 200 + step}


async def _one_light(bench: Home, lights: list[str]) -> list[Step]:
    """Change one light with `light.turn_on`, again and again."""
    steps: list[Step] = []
    for step in range(STEPS):
        await asyncio.sleep(FRAME_S)
        with _recording(bench.wire, steps):
            await bench.rig.call("turn_on", lights[0], **_values(step))
    return steps


async def _scene(bench: Home, lights: list[str]) -> list[Step]:
    """Change all lights with `scene.apply`, again and again."""
    steps: list[Step] = []
    for step in range(STEPS):
        states = {light: {"state": "on", **_values(step)} for light in lights}
        await asyncio.sleep(FRAME_S)
        with _recording(bench.wire, steps):
            await bench.rig.call("scene.apply", entities=states)
    return steps


async def _our_frames(bench: Home, lights: list[str]) -> list[Step]:
    """Record the frames of a fade. Their time includes working out the colours."""
    steps: list[Step] = []
    frame = Driver.frame

    def recorded_frame(driver: Driver) -> None:
        with _recording(bench.wire, steps), IN_DRIVER.running():
            frame(driver)

    await start_fade(bench, lights)
    with patch.object(Driver, "frame", recorded_frame):
        await asyncio.sleep(STEPS * FRAME_S)
    await bench.rig.call("turn_off", lights)
    return steps


def _their_frames(wire: Wire, chip: PCA9685) -> list[Step]:
    """Record frames that give each channel a value that is known beforehand."""
    steps: list[Step] = []
    channels = [chip.channels[index] for index in range(3 * LIGHTS)]
    for step in range(STEPS):
        duty_cycle = 1000 * (step + 1)
        time.sleep(FRAME_S)
        with _recording(wire, steps), IN_DRIVER.running():
            for channel in channels:
                channel.duty_cycle = duty_cycle
    return steps


async def _take_turns(
    run_ours: Callable[[], Awaitable[list[Step]]],
    run_theirs: Callable[[], Awaitable[list[Step]]],
) -> tuple[Step, Step]:
    """Run both drivers in turns, and return the typical step of each."""
    our_steps, their_steps = [], []
    for _ in range(ROUNDS):
        our_steps += await run_ours()
        their_steps += await run_theirs()
    return _typical(our_steps), _typical(their_steps)


def _typical(steps: list[Step]) -> Step:
    """Return the median of each figure."""
    return Step(*(median_high(column) for column in zip(*steps, strict=True)))


def _driver_row(name: str, ours: Step, theirs: Step) -> Row:
    return Row(
        name,
        "fewer transfers, less time",
        f"{ours.transfers} against {theirs.transfers} transfers, "
        f"{ours.bytes} against {theirs.bytes} bytes, "
        f"{1000 * ours.driver_s:.2f} against {1000 * theirs.driver_s:.2f} ms",
        0 < ours.transfers < theirs.transfers and 0 < ours.driver_s < theirs.driver_s,
    )


def _action_row(action: str, ours: Step, theirs: Step) -> Row:
    return Row(
        f"The whole `{action}` for that, with Home Assistant",
        "",
        f"{1000 * ours.total_s:.2f} against {1000 * theirs.total_s:.2f} ms",
    )


async def measure() -> AsyncIterator[Row]:
    """Compare the two drivers for one light, a scene and a frame."""
    async with home() as bench:
        ours = await bench.add_bus(1, "pca9685", layout="rgb")
        assert len(ours) == LIGHTS
        bench.hold_health_checks()

        chip = PCA9685(BusioI2C(bench.wire))
        chip.frequency = 1000
        entities = [AdafruitLight(chip, index) for index in range(LIGHTS)]
        await bench.hass.data["light"].async_add_entities(entities)
        theirs = [entity.entity_id for entity in entities]

        bench.wire.hertz = FAST_HZ
        with patch.object(Driver, "show", IN_DRIVER.running()(Driver.show)):
            for name, action, run in (
                ("One RGB light", "light.turn_on", _one_light),
                (f"A scene of {LIGHTS} RGB lights", "scene.apply", _scene),
            ):
                steps = await _take_turns(
                    partial(run, bench, ours), partial(run, bench, theirs)
                )
                yield _driver_row(name, *steps)
                yield _action_row(action, *steps)
        steps = await _take_turns(
            partial(_our_frames, bench, ours),
            partial(asyncio.to_thread, _their_frames, bench.wire, chip),
        )
        yield _driver_row(f"A frame of {LIGHTS} RGB lights", *steps)

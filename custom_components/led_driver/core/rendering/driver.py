"""A chip and its lights: what the bus worker runs for each chip."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
import math
from typing import Any

from ..chips.base import Chip, Setting, SettingValue
from ..clock import Clock
from ..errors import PortError, TransferError
from ..lighting.mixer import LightConfig, Mixer
from ..lighting.programs import EDGE_S
from ..lighting.state import LightState
from .budget import budget_scale
from .engines import Engines
from .playback import Playing
from .player import Player

ATTEMPTS = 3
RETRY_PAUSE_S = 0.001
RECOVERY_S = 0.25, 10
"""The least and the most time between two tries to reach a silent chip."""
RECOVERY_SHARE = 0.2
"""Between those, it is this share of the time that the chip has been silent."""
FRAME_S = 1 / 60
BUDGET = "current_budget"


def settings_of(
    chip: type[Chip] | Chip, resistor_ohm: float | None, full_ma: float | None = None
) -> list[Setting]:
    """Return a chip's own settings, and the total current budget (0 for none)."""
    if not chip.knows_current:
        return list(chip.settings)
    full_ma = full_ma or chip.current_range_ma(resistor_ohm)[1]
    most_ma = math.ceil(chip.channels * chip.outputs_per_channel * full_ma)
    return [*chip.settings, Setting(BUDGET, 0, maximum=most_ma)]


@dataclass(frozen=True, slots=True)
class Report:
    """A light as its player has it."""

    given: LightState
    """The last command. `state` lacks what has ended since, or follows a raw write."""
    state: LightState
    playing: Playing | None
    progress_due: float = math.inf
    """When a long fade is next reported."""


class Driver:
    """Renders a chip's lights and gets them to the chip.

    Only the bus worker calls it. Any thread may read `reports`, the currents and
    `fault`, whose values never change in place.
    """

    def __init__(
        self,
        chip: Chip,
        clock: Clock,
        lights: Mapping[str, LightConfig] | None = None,
        on_news: Callable[[], object] = lambda: None,
    ) -> None:
        self.chip = chip
        self.players: dict[str, Player] = {}
        self.reports: Mapping[str, Report] = {}
        self.current_ma = self.peak_ma = 0.0
        """The estimated mean and peak, as of the last command or health check."""
        self.fault: Exception | None = None
        self.fault_since = 0.0
        self.due = math.inf
        """When the next frame is needed, or the next try after a fault."""
        self.polled = True
        """False if no health checks come, so that each command has to be one."""
        self.retries = 0
        self._clock = clock
        self._on_news = on_news
        self._engines = chip.timers and Engines(chip.timers)
        self._started = False
        self._next_event = 0.0
        self._budget_ma = 0.0
        self._scale = 1.0
        self.set_lights(lights or {})

    def set_lights(self, lights: Mapping[str, LightConfig]) -> None:
        """Add, change and drop lights, and leave the others alone. `show` follows."""
        chip, now, old = self.chip, self._clock.now(), self.players
        chip.set_limits(
            {c: cfg.max_ma for cfg in lights.values() for c in cfg.channels}
        )
        self.players = {
            key: self._player(config, old.get(key), now)
            for key, config in lights.items()
        }
        for key, player in old.items():
            if self.players.get(key) is not player:
                if chip.timers:
                    chip.timers.release(player.channels)
                chip.stage(dict.fromkeys(player.channels, 0))
        self._next_event = now

    def _player(self, config: LightConfig, old: Player | None, now: float) -> Player:
        """Return a light's player: the old one, unless the light is wired anew."""
        chip = self.chip
        mixer = Mixer(config, min(map(chip.ceiling_ma, config.channels)), chip.step_ma)
        if old is None or not _wired_alike(old.mixer.config, config):
            return Player(
                config.channels, mixer, chip.step_of if chip.step_ma else None
            )
        if config != old.mixer.config or mixer.ceiling_ma != old.mixer.ceiling_ma:
            old.mixer = mixer
            old.take(old.state, now)
        return old

    def attempt[T](self, action: Callable[[], T]) -> T:
        """Run some I/O. A chip that is known to be silent gets a single try."""
        tries_left = 0 if self.fault else ATTEMPTS - 1
        while True:
            try:
                return action()
            except PortError as error:
                if not (tries_left and isinstance(error, TransferError)):
                    self._fail(error)
                    raise
            tries_left -= 1
            self.retries += 1
            self._clock.sleep(RETRY_PAUSE_S)

    def _fail(self, error: Exception) -> None:
        """Note a fault, and plan the next try."""
        now = self._clock.now()
        if self.fault is None:
            self.fault_since = now
        least, most = RECOVERY_S
        pause = min(max((now - self.fault_since) * RECOVERY_SHARE, least), most)
        self.fault, self.due = error, now + pause if self._started else math.inf

    def show(self, states: Mapping[str, LightState]) -> None:
        """Give some lights a new state, and return once the chip has it."""
        now = self._clock.now()
        for key, state in states.items():
            player = self.players[key]
            if self._started and state is not player.state:
                self.chip.note_command()
            player.take(state, now)
            player.given = state
            # Without timers or anything that ends, no light needs another look.
            if self._engines or min(self._next_event, player.next_end) < math.inf:
                self._next_event = now
        self._started = True
        self._update(self.chip.sync if self.polled else self.chip.check)

    def configure(self, settings: Mapping[str, SettingValue]) -> None:
        """Change some settings."""
        for key, value in settings.items():
            if key == BUDGET:
                self._budget_ma = float(value)
            else:
                self.chip.configure(key, value)
        if self._started:
            self._update(self.chip.sync)

    def check(self) -> None:
        """See that the chip is there, and shows what it should."""
        self._update(self.chip.check)

    def mark_dirty(self) -> None:
        """Send everything again with the next frame, which is due now."""
        self.chip.forget()
        if self._started:
            self.due = self._clock.now()

    def frame(self) -> None:
        """Move the lights on, or try a silent chip again, and tell of any news."""
        if not self._started:
            return
        try:
            if self.fault:
                self.check()
            elif not self._update(self.chip.sync, always_report=False):
                return
        except Exception as error:
            self._fail(error)
        self._on_news()

    def _update(self, send: Callable[[], None], *, always_report: bool = True) -> bool:
        """Render, send, and return whether there is a new report."""
        news = self._render(self._clock.now())
        try:
            self.attempt(send)
        except PortError:
            self._report()
            raise
        self.fault = None
        if self._engines and self._engines.lost(self.players.values()):
            self.due = self._next_event = self._clock.now()
        if held := [p for p in self.players.values() if p.held_ma is not None]:
            news |= self._hold(held)
        if news or always_report:
            self._report()
        return news

    def _render(self, now: float) -> bool:
        """Stage the lights that are due. Return whether one began or ended a move."""
        players = self.players.values()
        horizon = now + EDGE_S / 2
        if news := self._next_event <= horizon:
            for player in players:
                player.expire(horizon)
            again = self._engines.assign(players, now) if self._engines else math.inf
            self._next_event = min([again, *(p.next_end for p in players)])
        due = self._next_event
        moved = []
        for player in players:
            if player.due <= horizon:
                # The worker paces the frames. This only has to be ready for the next.
                player.render(now, FRAME_S / 2)
                news |= player.due == math.inf
                moved.append(player)
            if player.due < due:
                due = player.due
        if staged := self._within_budget(moved):
            self.chip.stage(staged)
        self.due = due
        return news

    def _within_budget(self, moved: Iterable[Player]) -> dict[int, float]:
        """Return the currents to stage, all dimmed alike if they pass the budget."""
        scale = 1.0
        if self._budget_ma:
            scale = budget_scale(self.chip, self.players.values(), self._budget_ma)
        if scale != self._scale:
            self._scale = scale
            moved = [p for p in self.players.values() if p.held_ma is None]
        channels: list[int] = []
        currents: list[float] = []
        for player in moved:
            channels += player.channels
            if scale < 1:
                currents += player.mixer.dimmed(player.currents_ma, scale)
            else:
                currents += player.currents_ma
        return dict(zip(channels, currents, strict=True))

    def take_over(self, action: Callable[[], Collection[int]]) -> None:
        """Run a raw write, and let the lights whose channels it touches follow it."""
        touched = set(self.attempt(action))
        self._hold([p for p in self.players.values() if touched & set(p.channels)])
        self._next_event = self._clock.now()
        self._update(self.chip.sync)

    def give_back(self, before: Mapping[str, Report]) -> None:
        """Return the lights that a raw write has changed since some reports."""
        now = self._clock.now()
        for key, report in before.items():
            player = self.players.get(key)
            if player and player.held_ma and player.state is not report.state:
                player.take(report.state, now)
                self._next_event = self.due = now
        self._report()

    def _hold(self, players: Collection[Player]) -> bool:
        """Make some lights true to the chip, and return whether any has changed."""
        chip, changed = self.chip, False
        output, now = chip.output_ma(), self._clock.now()
        for player in players:
            shown = [output[c] / (chip.gain(c) or 1) for c in player.channels]
            changed |= player.hold(shown, chip.step_ma, now)
        return changed

    def _report(self) -> None:
        """Publish each light that has changed, and the estimated currents."""
        chip, reports = self.chip, {}
        peaks = chip.peaks_of(output := chip.output_ma())
        total, peak = sum(output), sum(peaks)
        for key, player in self.players.items():
            playing = player.visible.playing
            if self._engines and player.held_ma is not None:
                playing = self._engines.raw(player)
            if playing:
                gain = chip.gain(player.channels[0]) * self._scale
                total += player.visible.mean_ma(playing.program) * gain
                total -= sum(output[channel] for channel in player.channels)
            if playing and not playing.hardware:
                peak += sum(chip.most_ma(c) - peaks[c] for c in player.channels)
            report = self.reports.get(key)
            if (
                report is None
                or report.state is not player.state
                or report.playing is not playing
                or report.progress_due != player.progress_due
            ):
                report = Report(
                    player.given, player.state, playing, player.progress_due
                )
            reports[key] = report
        self.reports = reports
        self.current_ma = max(total, 0) * chip.outputs_per_channel
        self.peak_ma = peak * chip.outputs_per_channel

    def close(self) -> None:
        """Leave the lights as they can stay, and let go of the port."""
        try:
            if self._started and not self.fault:
                now = self._next_event = self._clock.now()
                for player in self.players.values():
                    player.park(now)
                self._render(now)
                with suppress(PortError):
                    self.attempt(self.chip.sync)
        finally:
            self.due = math.inf
            self.chip.close()

    def diagnostics(self) -> dict[str, Any]:
        """Return the registers that the chip should hold, and the port's counters."""
        image = self.chip.cached()
        return {
            "registers": [register.decode(image) for register in self.chip.registers],
            "fault": self.fault and str(self.fault),
            "retries": self.retries,
            **self.chip.diagnostics(),
        }


def _wired_alike(one: LightConfig, other: LightConfig) -> bool:
    return (one.kind, one.channels) == (other.kind, other.channels)

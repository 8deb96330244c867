"""One chip and its lights. The worker of the chip's bus runs this code."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
import math
from typing import Any

from ..bugs import BugLog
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
"""The shortest and the longest pause between two tries to reach a silent chip."""
RECOVERY_SHARE = 0.2
"""Within those bounds, the pause is this share of the time since the fault began."""
FRAME_S = 1 / 60
BUDGET = "current_budget"
"""The key of the setting that holds the current budget. A budget of 0 is none."""


def settings_of(
    chip: type[Chip] | Chip, resistor_ohm: float | None, full_ma: float | None = None
) -> list[Setting]:
    """Return a chip's own settings, and its budget if its currents are known."""
    if not chip.knows_current:
        return list(chip.settings)
    full_ma = full_ma or chip.current_range_ma(resistor_ohm)[1]
    most_ma = math.ceil(chip.channels * chip.outputs_per_channel * full_ma)
    return [*chip.settings, Setting(BUDGET, 0, maximum=most_ma)]


@dataclass(frozen=True, slots=True)
class Report:
    """What the driver publishes about one light, for the event loop to read."""

    given: LightState
    """The state of the last command."""
    state: LightState
    """The present state: without what has ended since, or as a raw write left it."""
    playing: Playing | None
    progress_due: float = math.inf
    """When a long fade's progress is next reported."""


@dataclass(frozen=True, slots=True)
class Checkpoint:
    """The settings and the lights before a job, so that the job can be undone."""

    settings: Mapping[str, SettingValue]
    reports: Mapping[str, Report]
    raw_writes: Counter[str]


class Driver:
    """Renders a chip's lights, and sends the currents to the chip.

    Only the worker of the chip's bus calls it. Any thread may read `reports`,
    `current_ma`, `peak_ma` and `fault`, because their values are replaced and never
    changed in place.
    """

    def __init__(
        self,
        chip: Chip,
        clock: Clock,
        lights: Mapping[str, LightConfig] | None = None,
        on_news: Callable[[], object] = lambda: None,
    ) -> None:
        """`on_news` is called when a frame has changed a report or the fault."""
        self.chip = chip
        self.players: dict[str, Player] = {}
        self.reports: Mapping[str, Report] = {}
        self.current_ma = self.peak_ma = 0.0
        """The estimated mean and peak, as of the last command or health check."""
        self.fault: Exception | None = None
        """Why the chip cannot be reached, or None if it can."""
        self.fault_since = 0.0
        self.due = math.inf
        """When the next frame is needed, or the next try after a fault."""
        self.polled = True
        """False if the user has turned polling off.

        Each command then checks the chip.
        """
        self.retries = 0
        self.bugs = BugLog(f"the driver of a {chip.name}")
        self._clock = clock
        self._on_news = on_news
        self._engines = chip.timers and Engines(chip.timers)
        self._raw_writes = Counter[str]()
        """For each light, how many raw writes have touched it."""
        self._started = False
        """Whether the lights have had their first states.

        Until then nothing is sent.
        """
        self._next_event = 0.0
        """When something next ends, or a blink may next move to the timers."""
        self._settings: Mapping[str, SettingValue] = {}
        self._budget_ma = 0.0
        self._budget_scale = 1.0
        self.set_lights(lights or {})

    # Lights and settings.

    def set_lights(self, lights: Mapping[str, LightConfig]) -> None:
        """Add, change and drop lights. The next `show` sends the result to the chip."""
        chip, now, old = self.chip, self._clock.now(), self.players
        owners = {c: config for config in lights.values() for c in config.channels}
        chip.current_factors = {
            channel: config.current_factor
            for channel, config in owners.items()
            if config.current_factor != 1
        }
        chip.set_limits({channel: config.max_ma for channel, config in owners.items()})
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
        """Return a light's player.

        It keeps its old one unless its wiring has changed.
        """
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

    def show(self, states: Mapping[str, LightState]) -> None:
        """Give some lights a new state, and return once the chip has it."""
        now = self._clock.now()
        for key, state in states.items():
            player = self.players[key]
            if self._started and state is not player.state:
                self.chip.note_command()
            player.take(state, now)
            player.given = state
            # Going through all lights is needed only if there are timers to assign, or
            # if something has an end. Skipping it makes the usual command cheaper.
            if self._engines or min(self._next_event, player.next_end) < math.inf:
                self._next_event = now
        self._started = True
        self._update(self.chip.sync if self.polled else self.chip.check)

    def configure(self, settings: Mapping[str, SettingValue]) -> None:
        """Change some settings, and send them if the lights have started."""
        self._stage_settings(settings)
        if self._started:
            self._update(self.chip.sync)

    def _stage_settings(self, settings: Mapping[str, SettingValue]) -> None:
        self._settings = {**self._settings, **settings}
        for key, value in settings.items():
            if key == BUDGET:
                self._budget_ma = float(value)
            else:
                self.chip.configure(key, value)

    # Raw writes, and undoing a job.

    def run_raw_write(self, write: Callable[[], Collection[int]]) -> None:
        """Run a raw write, which returns the channels that it has touched.

        The lights on those channels then report what the chip shows.
        """
        touched = set(self.attempt(write))
        keys = [k for k, p in self.players.items() if touched & set(p.channels)]
        self._raw_writes.update(keys)
        self._hold([self.players[key] for key in keys])
        self._next_event = self._clock.now()
        self._update(self.chip.sync)

    def _hold(self, players: Collection[Player]) -> bool:
        """Make some lights report what the chip shows. Return whether any changed."""
        chip, changed = self.chip, False
        output, now = chip.output_ma(), self._clock.now()
        for player in players:
            shown = [output[c] / (chip.gain(c) or 1) for c in player.channels]
            changed |= player.hold(shown, chip.step_ma, now)
        return changed

    def checkpoint(self) -> Checkpoint:
        """Return what `roll_back` needs to undo the job that runs next."""
        return Checkpoint(self._settings, self.reports, self._raw_writes.copy())

    def roll_back(self, checkpoint: Checkpoint) -> None:
        """Undo a change of settings, or a raw write's effect on the lights.

        This does no I/O. The next frame, which is due at once, sends the result.
        """
        self.restore_lights(checkpoint.reports)
        # A write that waits for the chip's latch has changed no light's state yet. Its
        # lights are rendered again. Otherwise the write would show at the next latch.
        for key in self._raw_writes - checkpoint.raw_writes:
            if (player := self.players.get(key)) and player.held_ma is not None:
                self._end_hold(player, player.state)
        if changed := dict(checkpoint.settings.items() - self._settings.items()):
            self._stage_settings(changed)
            self.due = self._clock.now() if self._started else math.inf

    def restore_lights(self, before: Mapping[str, Report]) -> None:
        """Give the lights that a raw write has changed their earlier states.

        A light that has had a command since then keeps that command.
        """
        for key, report in before.items():
            player = self.players.get(key)
            if player and player.held_ma and player.state is not report.state:
                self._end_hold(player, report.state)
        self._report()

    def _end_hold(self, player: Player, state: LightState) -> None:
        """Let the next frame replace a raw write's currents with those of a state."""
        now = self._clock.now()
        player.take(state, now)
        self._next_event = self.due = now

    # Frames, health checks and faults.

    def frame(self) -> None:
        """Send the next frame, or try a silent chip again. This never raises."""
        if not self._started:
            return
        try:
            if self.fault:
                self.check()
            elif not self._update(self.chip.sync, always_report=False):
                return
        except PortError as error:
            self._note_fault(error)
        except Exception as error:
            self._note_fault(self.bugs.report(error))
        self._on_news()

    def check(self) -> None:
        """Check that the chip is there, and repair it if it has lost its registers."""
        self._update(self.chip.check)

    def mark_dirty(self) -> None:
        """Assume that the chip has missed writes, and send everything at once."""
        self.chip.forget()
        if self._started:
            self.due = self._clock.now()

    def attempt[T](self, action: Callable[[], T]) -> T:
        """Run some I/O with retries. A chip that already has a fault gets one try."""
        tries_left = 0 if self.fault else ATTEMPTS - 1
        while True:
            try:
                return action()
            except PortError as error:
                if not (tries_left and isinstance(error, TransferError)):
                    self._note_fault(error)
                    raise
            tries_left -= 1
            self.retries += 1
            self._clock.sleep(RETRY_PAUSE_S)

    def _note_fault(self, error: Exception) -> None:
        """Record a fault, and plan the next try."""
        if isinstance(error, PortError) and error.is_temporary:
            return
        now = self._clock.now()
        if self.fault is None:
            self.fault_since = now
        shortest, longest = RECOVERY_S
        pause = min(max((now - self.fault_since) * RECOVERY_SHARE, shortest), longest)
        self.fault, self.due = error, now + pause if self._started else math.inf

    def _update(self, send: Callable[[], None], *, always_report: bool = True) -> bool:
        """Render and send. Return whether anything happened that entities must show."""
        has_news = self._render(self._clock.now())
        try:
            self.attempt(send)
        except PortError:
            self._report()
            raise
        self.fault = None
        if self._engines and self._engines.lost(self.players.values()):
            self.due = self._next_event = self._clock.now()
        if held := [p for p in self.players.values() if p.held_ma is not None]:
            has_news |= self._hold(held)
        if has_news or always_report:
            self._report()
        return has_news

    def _render(self, now: float) -> bool:
        """Stage the currents of the lights that are due.

        Return whether a fade, a program or a notification may have begun or ended.
        """
        players = self.players.values()
        horizon = now + EDGE_S / 2
        if has_news := self._next_event <= horizon:
            for player in players:
                player.expire(horizon)
            again = self._engines.assign(players, now) if self._engines else math.inf
            self._next_event = min([again, *(p.next_end for p in players)])
        due, min_interval_s = self._next_event, self.chip.min_frame_interval_s()
        rendered = []
        for player in players:
            if player.due <= horizon:
                # The worker sets the frame rate. With half a frame, a moving light is
                # sure to be due at the worker's next frame.
                player.render(now, FRAME_S / 2, min_interval_s)
                has_news |= player.due == math.inf
                rendered.append(player)
            if player.due < due:
                due = player.due
        if staged := self._within_budget(rendered):
            self.chip.stage(staged)
        self.due = due
        return has_news

    def _within_budget(self, rendered: Iterable[Player]) -> dict[int, float]:
        """Return the currents to stage, all dimmed alike if they pass the budget."""
        scale = 1.0
        if self._budget_ma:
            scale = budget_scale(self.chip, self.players.values(), self._budget_ma)
        if scale != self._budget_scale:  # Then the steady lights change too.
            self._budget_scale = scale
            rendered = [p for p in self.players.values() if p.held_ma is None]
        channels: list[int] = []
        currents: list[float] = []
        for player in rendered:
            channels += player.channels
            if scale < 1:
                currents += player.mixer.dimmed(player.currents_ma, scale)
            else:
                currents += player.currents_ma
        return dict(zip(channels, currents, strict=True))

    # What other threads read.

    def _report(self) -> None:
        """Publish the estimated currents, and a new report for each changed light."""
        chip, reports = self.chip, {}
        output = chip.output_ma()
        means, peaks = chip.true_ma(output), chip.true_ma(chip.peaks_of(output))
        mean_ma, peak_ma = sum(means), sum(peaks)
        for key, player in self.players.items():
            playing = player.visible.playing
            if self._engines and player.held_ma is not None:
                playing = self._engines.raw(player)
            if playing:
                # Count a program with its mean over time, and not with this frame.
                channels, factor = player.channels, player.mixer.config.current_factor
                gain = chip.gain(channels[0]) * self._budget_scale * factor
                mean_ma += player.visible.mean_ma(playing.program) * gain
                mean_ma -= sum(means[channel] for channel in channels)
                if not playing.hardware:
                    peak_ma += sum(
                        chip.most_ma(c) * factor - peaks[c] for c in channels
                    )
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
        self.current_ma = max(mean_ma, 0) * chip.outputs_per_channel
        self.peak_ma = peak_ma * chip.outputs_per_channel

    def diagnostics(self) -> dict[str, Any]:
        """Return the registers that the chip should hold, and the port's counters."""
        image = self.chip.cached()
        return {
            "registers": [register.decode(image) for register in self.chip.registers],
            "fault": self.fault and str(self.fault),
            "retries": self.retries,
            **self.chip.diagnostics(),
        }

    def close(self) -> None:
        """Leave the LEDs in a state that needs no driver, and release the port."""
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


def _wired_alike(one: LightConfig, other: LightConfig) -> bool:
    return (one.kind, one.channels) == (other.kind, other.channels)

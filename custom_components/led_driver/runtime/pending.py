"""The light commands that a chip has not answered yet. This module has no asyncio."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ..core.lighting.state import LightState


@dataclass(slots=True, eq=False)
class Batch[W]:
    """Commands that go to the worker together."""

    states: dict[str, LightState] = field(default_factory=dict)
    """The new state of each light."""
    fallbacks: dict[str, LightState] = field(default_factory=dict)
    """The state that each light returns to if the batch fails."""
    waiters: list[W] = field(default_factory=list)
    """The callers to answer when the batch is done."""
    undoes: Exception | None = None
    """If this batch undoes failed commands, the error to give their callers."""


class PendingCommands[W]:
    """The batch that is being gathered, and the batches that are with the worker.

    Each command builds on the state that the one before it leaves. So if one batch
    fails, all later ones fail with it.
    """

    def __init__(self) -> None:
        self.gathering = Batch[W]()
        self.sent: list[Batch[W]] = []
        """The oldest batch comes first."""

    @property
    def may_need_undo(self) -> bool:
        """Return whether the worker has commands that a failure would undo."""
        return any(batch.fallbacks for batch in self.sent)

    def expected_state(self, key: str) -> LightState | None:
        """Return a light's state if all commands succeed, or None if it has none."""
        if state := self.gathering.states.get(key):
            return state
        for batch in reversed(self.sent):
            if state := batch.states.get(key):
                return state
        return None

    def fallback_state(self, key: str) -> LightState | None:
        """Return a light's state if all commands fail, or None if it has none."""
        return (
            self._undo_states().get(key) if self.sent or self.gathering.states else None
        )

    def add(
        self, states: Mapping[str, LightState], fallbacks: Mapping[str, LightState]
    ) -> None:
        """Gather some commands. Their fallbacks replace those gathered so far."""
        self.gathering.states.update(states)
        self.gathering.fallbacks.update(fallbacks)

    def take_gathered(self) -> Batch[W]:
        """Count the gathered commands as sent, and return them."""
        batch, self.gathering = self.gathering, Batch()
        self.sent.append(batch)
        return batch

    def fail_all(self, error: Exception) -> Batch[W]:
        """Replace all commands by one batch that undoes them, and return that batch."""
        waiters = [w for batch in (*self.sent, self.gathering) for w in batch.waiters]
        undo = Batch(self._undo_states(), waiters=waiters, undoes=error)
        self.sent, self.gathering = [undo], Batch()
        return undo

    def _undo_states(self) -> dict[str, LightState]:
        """Return each light's oldest fallback.

        A state without a fallback, as in an earlier undo, has to be sent again.
        """
        states: dict[str, LightState] = {}
        for batch in reversed([*self.sent, self.gathering]):
            states = batch.states | states | batch.fallbacks
        return states

    def follow_edit(self, edit: Callable[[str, LightState], LightState | None]) -> None:
        """Pass every state through an edit of the lights.

        It gives None for a deleted one.
        """

        def edited(states: Mapping[str, LightState]) -> dict[str, LightState]:
            return {key: new for key in states if (new := edit(key, states[key]))}

        for batch in (*self.sent, self.gathering):
            batch.states, batch.fallbacks = (
                edited(batch.states),
                edited(batch.fallbacks),
            )

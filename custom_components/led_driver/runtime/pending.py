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
    is_sent: bool = False
    """Whether the worker has it. A batch may first have to wait for a change."""


class PendingCommands[W]:
    """The batch that is being gathered, and the ended batches that have no answer yet.

    Each command builds on the state that the one before it leaves. So if one batch
    fails, all later ones fail with it.
    """

    def __init__(self) -> None:
        self.gathering = Batch[W]()
        self.ended: list[Batch[W]] = []
        """The oldest batch comes first."""

    @property
    def may_need_undo(self) -> bool:
        """Return whether the worker has commands that a failure would undo."""
        return any(batch.is_sent and batch.fallbacks for batch in self.ended)

    def expected_state(self, key: str) -> LightState | None:
        """Return a light's state if all commands succeed. None if none is for it."""
        if state := self.gathering.states.get(key):
            return state
        for batch in reversed(self.ended):
            if state := batch.states.get(key):
                return state
        return None

    def fallback_state(self, key: str) -> LightState | None:
        """Return a light's state if all commands fail. None if none is for it."""
        return (
            self._undo_states().get(key)
            if self.ended or self.gathering.states
            else None
        )

    def add(
        self, states: Mapping[str, LightState], fallbacks: Mapping[str, LightState]
    ) -> None:
        """Gather some commands. Their fallbacks replace those gathered so far."""
        self.gathering.states.update(states)
        self.gathering.fallbacks.update(fallbacks)

    def take_gathered(self) -> Batch[W]:
        """End the batch that is being gathered, and return it."""
        batch, self.gathering = self.gathering, Batch()
        self.ended.append(batch)
        return batch

    def fail_all(self, error: Exception) -> Batch[W]:
        """Replace all commands by one batch that undoes them, and return that batch."""
        waiters = [w for batch in (*self.ended, self.gathering) for w in batch.waiters]
        undo = Batch(self._undo_states(), waiters=waiters, undoes=error)
        self.ended, self.gathering = [undo], Batch()
        return undo

    def _undo_states(self) -> dict[str, LightState]:
        """Return the state that each light goes back to.

        The oldest fallback wins. Without one, as after an edit or an earlier undo, the
        newest state does.
        """
        batches = [*self.ended, self.gathering]
        states: dict[str, LightState] = {}
        for batch in batches:
            states |= batch.states
        for batch in reversed(batches):
            states |= batch.fallbacks
        return states

    def follow_edit(self, edit: Callable[[str, LightState], LightState | None]) -> None:
        """Pass every state through an edit of the lights.

        `edit` returns None for a deleted light.
        """

        def edited(states: Mapping[str, LightState]) -> dict[str, LightState]:
            return {key: new for key in states if (new := edit(key, states[key]))}

        for batch in (*self.ended, self.gathering):
            batch.states, batch.fallbacks = (
                edited(batch.states),
                edited(batch.fallbacks),
            )

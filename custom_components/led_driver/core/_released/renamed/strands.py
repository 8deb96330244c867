"""`core.strands` is now `core.scheduling.cooperative_threads`."""

from collections.abc import Callable
from typing import override

from ...scheduling.cooperative_threads import (
    CooperativeThreads,
)


class Strands(CooperativeThreads):
    """Cooperative threads that end with their functions, so that none needs closing."""

    @override
    def start(self, work: Callable[[], object]) -> bool:
        has_paused = super().start(work)
        self.close()
        return has_paused

    @override
    def resume(self) -> None:
        super().resume()
        self.close()

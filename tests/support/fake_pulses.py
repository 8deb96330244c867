"""A node's pulse package, written after its description, before a simulator."""

import struct

from custom_components.led_driver.core.simulator.pins import SimulatedLine


class FakePulses:
    """The pin of a fake node. The simulator's `stalls` delay its edges.

    Unless `dual_core` is set, it answers as the package of 0.2.0 does.
    """

    def __init__(self, node, simulator, pin=4, *, inverted=False):
        self.sim = simulator
        self.inverted = inverted
        self.open_drain = False
        self.dual_core = False
        self.interrupts_off_s = []  # For each train.
        self._line = SimulatedLine("", simulator)
        self._boot()
        node.firmware.on_boot.append(self._boot)
        node.offer(f"led_driver_pulses_{pin}", self._run)

    def _boot(self):
        self._line.rest()
        self._drive(False)
        self._code = 0

    def _drive(self, high, after_us=0):
        self._level = high
        return self._line.drive(high, after_us)

    def _run(self, request):
        answer = {}
        if request:
            (flags, code, spare_us), *phases = struct.iter_unpack(
                ">BHH", bytes.fromhex(request)
            )
            assert 1 <= len(phases) <= 64
            assert phases[0][1] <= 10_000
            assert sum(least for _, least, _ in phases[1:]) <= 4000
            assert all(least <= most for _, least, most in phases)
            self.open_drain = bool(flags)
            missed, late = self._train(phases, spare_us)
            self.interrupts_off_s.append(self.sim.time - self._locked_at)
            self._code = 0 if not self._level else code if missed < 0 else -1
            answer = {"missed": missed, "late": int(late)}
        state = {"level": self._level, "code": self._code, "inverted": self.inverted}
        if self.dual_core:
            state["dual_core"] = True
        return answer | {key: int(value) for key, value in state.items()}

    def _train(self, phases, spare_us):
        self._line.rest()
        if self._level != phases[0][0] & 1:
            self._drive(not self._level)
        self._line.rest(phases[0][1])
        self._locked_at = self.sim.time
        for at, (flags, least, most) in enumerate(phases[:-1]):
            next_flags, next_least, _ = phases[at + 1]
            misread = flags & 2 and self._line.read(least) != bool(flags & 4)
            lasted = self._drive(bool((flags if misread else next_flags) & 1), least)
            if (late := most != 0xFFFF and lasted > most) or misread:
                low = 0 if flags & 1 else lasted
                if spare_us and not self._level:
                    low = self._drive(True, next_least)
                if low >= spare_us:
                    self._drive(False)
                return at, late
        return -1, False

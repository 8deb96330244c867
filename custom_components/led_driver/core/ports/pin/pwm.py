"""A channel of Linux's sysfs PWM."""

import errno
import os

from periphery import PWM

from ...errors import PortError, PortMissingError, TransferError
from .devices import PinDevice, find_pwm_chip


class _PersistentPWM(PWM):
    """A channel that keeps running through a reload or a restart."""

    def close(self) -> None:
        """Do nothing. The base class would unexport the channel, which stops it."""


class SysfsPwm:
    """One PWM channel of the host.

    Off is a duty of 0. The channel is never disabled, because its pin could then stay
    at either level.
    """

    def __init__(self, chip: str, channel: int, *, invert: bool = False) -> None:
        self.label = f"{chip} channel {channel}"
        self._chip = chip
        self._channel = channel
        self._invert = invert
        self._pwm: PWM | None = None
        self._period_ns = 0
        self._duty_means_low = invert

    def probe(self) -> None:
        """Raise unless the channel could be used. This does not change the channel."""
        self._find()

    def run(self, period_ns: int, high_ns: int) -> None:
        """Keep the chip's pin high for `high_ns` of every period."""
        try:
            if self._pwm is None or period_ns != self._period_ns:
                self._start(period_ns, high_ns)
            else:
                self._pwm.duty_cycle_ns = self._duty_ns(high_ns)
        except (OSError, LookupError) as error:
            self.close()
            raise self._port_error(error, period_ns) from error

    def close(self) -> None:
        """Close the channel, and leave its signal running."""
        self._pwm = None

    def _start(self, period_ns: int, high_ns: int) -> None:
        """Open the channel, and write only the values that differ."""
        number = int(self._find().path.name.removeprefix("pwmchip"))
        pwm = _PersistentPWM(number, self._channel)
        # Many controllers cannot change their polarity, so the duty is adapted to it.
        self._duty_means_low = self._invert != (pwm.polarity == "inversed")
        self._period_ns = period_ns
        duty_ns = self._duty_ns(high_ns)
        if (old_period_ns := pwm.period_ns) != period_ns:
            # The duty may never exceed the period, so a shorter period comes last.
            if old_period_ns > period_ns:
                pwm.duty_cycle_ns = duty_ns
            pwm.period_ns = period_ns
        if pwm.duty_cycle_ns != duty_ns:
            pwm.duty_cycle_ns = duty_ns
        if not pwm.enabled:
            pwm.enable()
        self._pwm = pwm

    def _duty_ns(self, high_ns: int) -> int:
        """Return the duty that keeps the chip's pin high for this long."""
        return self._period_ns - high_ns if self._duty_means_low else high_ns

    def _find(self) -> PinDevice:
        """Return the channel's chip, or raise if the channel cannot be used."""
        device = find_pwm_chip(self._chip)
        if self._channel >= device.size:
            raise PortMissingError(
                "unknown_pwm_channel", channel=self._channel, name=self._chip
            )
        exported = device.path / f"pwm{self._channel}" / "duty_cycle"
        path = exported if exported.exists() else device.path / "export"
        if not os.access(path, os.W_OK):
            raise PortError("no_permission", path=path)
        return device

    def _port_error(self, error: Exception, period_ns: int) -> PortError:
        """Return the error that tells the user the cause of a system's error."""
        match getattr(error, "errno", None):
            case errno.EACCES | errno.EPERM | errno.EROFS:
                return PortError("no_permission", path=find_pwm_chip(self._chip).path)
            case errno.EBUSY:
                return PortError("pwm_busy", pin=self.label)
            case errno.EINVAL | errno.ERANGE:
                return PortError("pwm_refused", pin=self.label, khz=1e6 / period_ns)
        return TransferError("pin_failed", pin=self.label, reason=error)

"""Every supported chip, and the ways to connect it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..chips.base import Chip
from ..chips.ktd202x import KTD2026, KTD2027, SGM31323
from ..chips.linux_led import LinuxLed
from ..chips.pca9685 import PCA9685
from ..chips.sgm3142 import SGM3142
from ..chips.sgm3743 import SGM3743OneWire
from ..chips.sgm31360 import SGM31360
from ..chips.sn3218 import SN3218
from ..simulator.ktd202x import SimulatedKTD2026, SimulatedKTD2027, SimulatedSGM31323
from ..simulator.pca9685_board import SimulatedPCA9685
from ..simulator.sgm31360 import SimulatedSGM31360
from ..simulator.sn3218 import SimulatedSN3218
from .connection import Connection, ConnectionContext, Connector
from .i2c import i2c
from .led import connect_led
from .pins import connect_one_wire, connect_pulse, connect_pwm


@dataclass(frozen=True, slots=True)
class Model:
    """A supported chip: its `Chip` class, and a connector for each interface."""

    chip: type[Chip]
    interfaces: Mapping[str, Connector]


MODELS = {
    "ktd2026": Model(KTD2026, {"i2c": i2c(KTD2026, SimulatedKTD2026)}),
    "ktd2027": Model(KTD2027, {"i2c": i2c(KTD2027, SimulatedKTD2027)}),
    "sgm31323": Model(SGM31323, {"i2c": i2c(SGM31323, SimulatedSGM31323)}),
    "sgm31360": Model(SGM31360, {"i2c": i2c(SGM31360, SimulatedSGM31360)}),
    "sgm3142": Model(SGM3142, {"pulse": connect_pulse}),
    "sgm3743": Model(
        SGM3743OneWire, {"one_wire": connect_one_wire, "pwm": connect_pwm}
    ),
    "pca9685": Model(PCA9685, {"i2c": i2c(PCA9685, SimulatedPCA9685)}),
    "sn3218": Model(SN3218, {"i2c": i2c(SN3218, SimulatedSN3218)}),
    "linux_led": Model(LinuxLed, {"led": connect_led}),
}


def connect(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return the connection that stored data describes, without any I/O."""
    connector = MODELS[data["chip"]].interfaces[data["interface"]]
    return connector(data, context)

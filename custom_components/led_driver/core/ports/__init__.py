"""The ports, which carry a driver's bytes or pulses to its chip.

- `i2c` is the protocol of an I2C port. `i2c_linux` implements it for the host's
  adapters, which `i2c_adapters` finds.
- `pin` has the host's GPIO lines and PWM channels.
- `led` has the files of an LED in /sys/class/leds.
- `esphome` has the I2C bus and the pins of an ESPHome node.

This package may import only the core's `clock` and `errors`.
"""

from pathlib import Path

# Modules that have moved can still be imported under their released names.
__path__.append(str(Path(__file__).parents[1] / "_released" / "ports"))

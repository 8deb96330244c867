"""The code for each type of chip, which turns a current for each channel into I/O.

Each is a subclass of `Chip`, from `base`. The I2C chips share two more layers: `shadow`
sends the registers that have changed, and `i2c` decides what the registers should be.
`timers` and `led_triggers` run blinks without the host's help.

This package may import `ports`, `lighting`, and the modules at the top of `core`.
"""

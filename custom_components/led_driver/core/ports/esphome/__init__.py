"""The I2C bus and the pins of an ESPHome node, which are reached over the network.

This package may import the other ports, and the core's `clock` and `errors`.
"""

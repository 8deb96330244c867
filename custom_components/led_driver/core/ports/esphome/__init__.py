"""The I2C bus and the pins of an ESPHome node, which are reached over the network.

- `node`: what the ports need from a node.
- `session`: the order of requests, the timeouts, and the rules for an outage.
- `i2c` and `pulses`: the two ports, one for each of our ESPHome packages.

This package may import the other ports, and the core's `clock` and `errors`.
"""

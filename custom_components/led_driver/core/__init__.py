"""The driver core: plain Python that takes a light's state to a chip.

The core never imports Home Assistant, or anything else from the integration. Its
packages import each other in one direction, from the top of this list to the bottom:

- `inspection`: what the actions and the card look at.
- `scheduling`: one thread for each bus.
- `connections`: from an entry's stored data to a chip on a port.
- `rendering`: from a light's state to currents, over time.
- `simulator`: strict models of the chips.
- `chips`: from currents to registers or pulses.
- `lighting`: colour maths, programs and effects.
- `ports`: I2C buses, pins and LED files, on the host or on a node.

The modules `bugs`, `clock`, `errors`, `parse` and `registers` serve all of them.
"""

from pathlib import Path

# Modules that have moved can still be imported under their released names.
__path__.append(str(Path(__file__).with_name("_released")))

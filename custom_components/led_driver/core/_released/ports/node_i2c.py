"""`core.ports.node_i2c` is now `core.ports.esphome.i2c`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..._released.renamed.node_i2c", OLD_NAME)

"""`core.i2c_connection` is now `core.connections.i2c`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..connections.i2c", OLD_NAME)

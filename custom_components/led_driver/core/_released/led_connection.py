"""`core.led_connection` is now `core.connections.led`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module(".._released.renamed.led_connection", OLD_NAME)

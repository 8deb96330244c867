"""`core.pin_connection` is now `core.connections.pins`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module(".._released.renamed.pin_connection", OLD_NAME)

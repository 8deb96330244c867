"""`core.catalogue` is now `core.connections.catalogue`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module(".._released.renamed.catalogue", OLD_NAME)

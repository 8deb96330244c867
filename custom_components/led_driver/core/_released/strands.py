"""`core.strands` is now `core.scheduling.cooperative_threads`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module(".._released.renamed.strands", OLD_NAME)

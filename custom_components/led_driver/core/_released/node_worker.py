"""`core.node_worker` is now `core.scheduling.node_worker`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module(".._released.renamed.node_worker", OLD_NAME)

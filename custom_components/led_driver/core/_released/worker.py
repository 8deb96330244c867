"""`core.worker` is now `core.scheduling.worker` and `core.scheduling.jobs`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module(".._released.renamed.worker", OLD_NAME)

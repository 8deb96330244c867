"""`core.cue` is now `core.scheduling.starts`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module(".._released.renamed.cue", OLD_NAME)

"""`core.simulator.pca9685` is now `core.simulator.pca9685_board`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..._released.renamed.pca9685", OLD_NAME)

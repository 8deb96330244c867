"""`core.ports.node_session` is now `core.ports.esphome.session`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..._released.renamed.node_session", OLD_NAME)

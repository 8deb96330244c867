"""`core.lighting.fade` is now `core.lighting.fades`, where two classes are renamed."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..._released.renamed.fade", OLD_NAME)

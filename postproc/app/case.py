"""The released name of `ringlife.case`, and that by which an old pickle asks for a `Case`."""

import sys
from importlib import import_module

sys.modules[__name__] = sys.modules[f"{__name__}.case"] = import_module("ringlife.case")

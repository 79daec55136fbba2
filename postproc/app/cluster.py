"""The released name of `ringlife.cluster`."""

import sys
from importlib import import_module

sys.modules[__name__] = import_module("ringlife.cluster")

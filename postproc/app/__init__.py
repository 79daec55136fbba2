"""Forwards: released names whose home is now `ringlife`. Nothing else in `postproc` points up to it."""

import sys
from importlib import import_module

_FORWARDS = {"case": "ringlife.case", "cli": "ringlife.cli", "cluster": "ringlife.cluster"}

for _old, _new in _FORWARDS.items():
    globals()[_old] = sys.modules[f"{__name__}.{_old}"] = import_module(_new)

load_case = import_module("ringlife").load_case
sweep = import_module("ringlife").sweep

"""The released name of `ringlife.cli`. It is a file, so that `python -m` finds it."""

import sys

from postproc.lazy import lazy_names

__getattr__, __dir__ = lazy_names(__name__, {"ringlife.cli": "command main"})

if __name__ == "__main__":
    sys.exit(__getattr__("command")())

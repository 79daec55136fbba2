"""The other programs that tests check Ringlife against."""

import os
import shutil

import pytest

_COMMANDS = {
    "CalculiX": ("ccx",),
    "Chromium": ("chromium", "chromium-browser", "google-chrome"),
    "gmsh": ("gmsh",),
    "ParaView": ("pvpython",),
}


def program(name: str) -> str:
    """The path of a program. Without it the test is skipped, or fails if RINGLIFE_NEEDS_PROGRAMS is set."""
    if path := next(filter(None, map(shutil.which, _COMMANDS[name])), None):
        return path
    if os.environ.get("RINGLIFE_NEEDS_PROGRAMS"):
        pytest.fail(f"{name} is not installed, and RINGLIFE_NEEDS_PROGRAMS allows no skip", pytrace=False)
    pytest.skip(f"needs {name}")

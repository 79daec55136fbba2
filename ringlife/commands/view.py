"""Open the 3D map of a results folder in a window."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `ringlife view`."""
    parser.add_argument("results", type=Path, metavar="FOLDER", help="a results folder, or a .vtu file in it")
    parser.add_argument("--array", metavar="NAME", help="what to show (default: log10_life)")
    parser.add_argument("--screenshot", type=Path, metavar="PNG", help="save a picture and open no window")


def run(arguments: argparse.Namespace) -> None:
    """Show the body until its window is closed."""
    from postproc.output.viewer import view

    view(arguments.results, arguments.array, arguments.screenshot)

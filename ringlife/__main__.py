"""`python -m ringlife` is the command."""

import sys

from ringlife.cli import command

if __name__ == "__main__":
    sys.exit(command())

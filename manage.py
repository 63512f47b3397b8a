#!/usr/bin/env python
"""Django's management commands. The same as `neoweb manage`."""

import sys

from neoweb.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))

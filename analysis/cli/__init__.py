"""`neoweb analyze`: the pipelines from a terminal, with no server or database."""

from analysis.cli.commands import main

__all__ = ["main"]

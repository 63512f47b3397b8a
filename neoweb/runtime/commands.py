"""The commands that work on a site's data, whether or not it is running."""

import os
from argparse import Namespace
from importlib import import_module

import django
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from neoweb.runtime import environment
from neoweb.runtime.console import say
from neoweb.runtime.errors import StartError
from neoweb.runtime.servers import database_at_hand

# Each module has a function of the command's name, which takes the options and returns the exit status.
_MODULES = {"token": "neoweb.accounts.commands", "reset": "neoweb.accounts.commands"}


def run_command(options: Namespace) -> int:
    os.umask(0o077)
    try:
        if not (os.environ.get("DATABASE_URL") or (environment.data_dir() / "postgres").exists()):
            raise StartError(f"There is no site in {environment.data_dir()}. Set NEOWEB_DATA_DIR to its folder.")
        with database_at_hand():
            os.environ["DJANGO_SETTINGS_MODULE"] = "neoweb.settings"
            django.setup()
            _require_migrated()
            return int(getattr(import_module(_MODULES[options.command]), options.command)(options))
    except (StartError, OperationalError, OSError) as error:
        say(str(error).strip(), error=True)
        return 1


def _require_migrated() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise StartError("The database is that of an earlier release. Start the site once, which migrates it.")

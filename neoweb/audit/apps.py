from importlib import import_module

from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "neoweb.audit"

    def ready(self) -> None:
        import_module("neoweb.audit.sign_ins")

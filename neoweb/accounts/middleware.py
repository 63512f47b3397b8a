from collections.abc import Callable

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, HttpResponseBase


class SignInRequired(LoginRequiredMiddleware):
    """Sends people to the sign-in page, but tells scripts plainly: they would take that page for their answer."""

    def handle_no_permission(  # type: ignore[override]
        self, request: HttpRequest, view_func: Callable[..., HttpResponseBase]
    ) -> HttpResponse:
        if "Tus-Resumable" in request.headers or "HX-Request" in request.headers:
            message = "You are signed out. Sign in again, then retry."
            return HttpResponse(message, "text/plain", status=401, headers={"HX-Refresh": "true"})
        return super().handle_no_permission(request, view_func)

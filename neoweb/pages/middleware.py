from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBase

View = Callable[[HttpRequest], HttpResponseBase]

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "media-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_WITH_PLOTS = CONTENT_SECURITY_POLICY.replace("; img-src", " 'unsafe-inline'; img-src blob:")


def protective_headers(get_response: View) -> View:
    """Keeps patient data out of the browser's disk cache, where it would outlast sign-out and withdrawal."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        return response

    return middleware


def with_plots(page: HttpResponse) -> HttpResponse:
    """Plotly sets inline styles, and saves a plot as a picture through a blob."""
    page.headers["Content-Security-Policy"] = _WITH_PLOTS
    return page

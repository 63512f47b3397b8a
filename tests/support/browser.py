"""Chromium from PATH, and pages that fail their test on any fault."""

import os
import re
import shutil
from urllib.parse import urlsplit

import pytest
from django.db import connections

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


class Faults:
    """Collects console errors, uncaught exceptions and requests to other hosts. Those requests are never sent."""

    def __init__(self):
        self._seen = []
        self._expected = []

    def expect_status(self, *statuses):
        """Lets responses have these HTTP error statuses, which Chromium reports on the console."""
        for status in statuses:
            self.expect(rf"(status of|Status Error Code) {status}\b")

    def expect(self, pattern):
        """Lets faults pass that match a regular expression."""
        self._expected.append(pattern)

    def watch(self, context):
        context.on("console", self._on_console)
        context.on("weberror", lambda event: self._seen.append(f"Uncaught: {event.error}"))
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), self._refuse)

    def unexpected(self):
        return [fault for fault in self._seen if not any(re.search(pattern, fault) for pattern in self._expected)]

    def _on_console(self, message):
        if message.type == "error":
            self._seen.append(f"Console: {message.text} ({message.location.get('url')})")

    def _refuse(self, route):
        self._seen.append(f"Request to another host: {urlsplit(route.request.url).netloc}")
        route.abort()


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need `chromium` on PATH")
    from playwright.sync_api import sync_playwright

    # Playwright leaves its event loop marked as running in this thread, which Django takes for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)
        # Under the loop Django opens connections of their own, which would keep the test database from being dropped.
        connections.close_all()


@pytest.fixture
def faults():
    return Faults()


@pytest.fixture
def new_page(browser, faults):
    """Opens pages that share no cookies, one for each person in a test. Options go to `browser.new_context`."""
    contexts = []

    def open_page(**options):
        contexts.append(context := browser.new_context(**{"viewport": {"width": 1400, "height": 900}, **options}))
        faults.watch(context)
        page = context.new_page()
        page.expect_status = faults.expect_status
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults.unexpected()


@pytest.fixture
def page(new_page):
    """A test that means to meet an HTTP error says so first: `page.expect_status(404)`."""
    return new_page()

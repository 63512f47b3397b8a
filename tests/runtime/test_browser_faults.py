"""The browser tests rely on these guards, so the guards are tested too."""

from tests.support.browser import Faults
from tests.support.site import wait_until


def test_errors_and_other_hosts_are_caught_but_not_an_expected_status(browser, site):
    faults = Faults()
    faults.expect_status(404)
    other_host = site.url.replace("127.0.0.1", "localhost")
    with browser.new_context() as context:
        faults.watch(context)
        page = context.new_page()
        page.goto(f"{site.url}/static/absent.css")
        assert faults.unexpected() == []
        page.goto("about:blank")
        page.evaluate("url => fetch(url).catch(() => {})", other_host)
        page.evaluate("console.error('logged'); setTimeout(() => { throw new Error('thrown') })")
        wait_until(lambda: page.evaluate("true") and "thrown" in str(faults.unexpected()), "the exception")
    assert "Console: logged" in str(faults.unexpected())
    assert "another host: localhost" in str(faults.unexpected())

import logging

import neoweb.runtime.gunicorn_config  # noqa: F401


def test_a_failed_request_is_logged_without_its_query(caplog):
    logging.getLogger("gunicorn.error").error("Error handling request %s", "/patients/?q=COT-001")
    assert caplog.messages == ["Error handling request /patients/"]

import logging

import neoweb.runtime.gunicorn_config  # noqa: F401

logger = logging.getLogger("gunicorn.error")


def test_a_failed_request_is_logged_without_its_query_or_link(caplog):
    logger.error("Error handling request %s", "/patients/?q=COT-001")
    logger.error("Error handling request %s", "/welcome/Mg/secret/")
    assert caplog.messages == ["Error handling request /patients/", "Error handling request /welcome/"]


def test_an_exception_is_logged_by_its_type_and_place_alone(caplog, tmp_path):
    code = "-".join(["COT", "001"])
    try:
        try:
            (tmp_path / code).read_text()
        except OSError as error:
            raise ValueError(code) from error
    except ValueError:
        logger.exception("Failed")
    assert code not in caplog.text
    assert all(part in caplog.text for part in ("FileNotFoundError (No such file", "ValueError", "test_logs.py"))

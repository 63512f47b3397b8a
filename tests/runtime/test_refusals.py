import os
import socket
import subprocess

import pytest

from tests.support.site import NEOWEB


def refusal(data, port=0, **variables):
    env = {**os.environ, "NEOWEB_DATA_DIR": str(data), **variables}
    done = subprocess.run([*NEOWEB, "up", f"--port={port}"], env=env, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: another program is using it" in refusal(tmp_path, port)


def test_a_second_start_is_refused_and_harms_nothing(site):
    assert f"already running on {site.data_dir} (process {site.process.pid})" in refusal(site.data_dir)
    site.wait_healthy()


@pytest.mark.parametrize(
    ("variable", "url", "cause"),
    [
        ("DATABASE_URL", "sqlite:///neoweb.db", "must have the form postgres://"),
        ("DATABASE_URL", "postgres://lab:hidden-word@127.0.0.1:{port}/lab", "refused"),
        ("REDIS_URL", "hidden-word", "must begin with one of redis://"),
        ("REDIS_URL", "redis://:hidden-word@127.0.0.1:{port}/0", "refused"),
    ],
)
def test_an_unusable_server_is_named_without_its_password(tmp_path, variable, url, cause):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        message = refusal(tmp_path, **{variable: url.format(port=closed.getsockname()[1])})
    assert f"Cannot use {variable}" in message
    assert cause in message
    assert "hidden-word" not in message

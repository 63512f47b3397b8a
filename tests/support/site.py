"""A real `neoweb up`, in a data folder of its own and on a free port."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

NEOWEB = (sys.executable, "-P", "-m", "neoweb")


def wait_until(condition, what, timeout=60, every=0.1):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited {timeout} s for {what}"
        time.sleep(every)
    return value


class Site:
    """Starts at once and returns when healthy. Use it in a `with` block, or call `stop`.

    `url` has no final slash. `passwords` holds those that this start printed, by username.
    """

    def __init__(self, data_dir=None, *, demo=False, env=None, command=NEOWEB):
        self._folder = tempfile.TemporaryDirectory(prefix="neoweb-site-")
        self._console = Path(self._folder.name, "console")
        self._command = command
        self.data_dir = Path(data_dir or Path(self._folder.name, "data"))
        self.env = {**os.environ, "NEOWEB_DATA_DIR": str(self.data_dir), **(env or {})}
        with self._console.open("w") as console:
            arguments = [*command, "up", "--port=0", *(["--demo"] if demo else [])]
            self.process = subprocess.Popen(
                arguments, env=self.env, cwd=self._folder.name, stdin=subprocess.DEVNULL, stdout=console, stderr=console
            )
        try:
            wait_until(lambda: "Ready." in self.output or self.process.poll() is not None, "the site to start", 180)
            assert self.process.poll() is None, self.output
        except BaseException:
            self.stop()
            raise
        self.url = re.search(r"http://127\.0\.0\.1:\d+", self.output)[0]
        self.passwords = dict(re.findall(r"^  (\S+)  (\S+)$", self.output, re.MULTILINE))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def output(self):
        """All that `neoweb up` has printed."""
        return self._console.read_text()

    def pid_of(self, name):
        """The main process of "worker", "web", "postgres" or "redis", or None between a death and the restart."""
        try:
            return int((self.data_dir / "run" / f"{name}.pid").read_text().split()[0])
        except (FileNotFoundError, IndexError):
            return None

    def processes(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def neoweb(self, *arguments):
        """Runs another `neoweb` command on the same data."""
        command = [*self._command, *arguments]
        return subprocess.run(command, env=self.env, cwd=self._folder.name, capture_output=True, text=True, timeout=120)

    def run_python(self, code):
        """Runs code with Django set up for this site, and returns what it printed, stripped."""
        script = f"import django; django.setup()\n{textwrap.dedent(code)}"
        env = {**self.env, "DJANGO_SETTINGS_MODULE": "neoweb.settings"}
        done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def get(self, path):
        """The status and the body, with nobody signed in."""
        with closing(http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=30)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read()

    def health(self):
        """The state of each part, or nothing if the site itself does not answer."""
        try:
            return json.loads(self.get("/healthz")[1])
        except (OSError, http.client.HTTPException):
            return {}

    def wait_healthy(self, timeout=90):
        wait_until(lambda: set(self.health().values()) == {"ok"}, "the site to be healthy", timeout)

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status. A data folder that the caller gave is kept."""
        self.process.send_signal(how)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()
            self._folder.cleanup()


@pytest.fixture(scope="session")
def site():
    """One site for the whole session, with `admin` and no demo."""
    with Site() as running:
        yield running

import os
import subprocess
import sys

import pytest

from neoweb.cli import main
from tests.support.site import NEOWEB


def test_analyze_loads_nothing_of_the_site(tmp_path):
    script = (
        "import sys; from neoweb.cli import main; status = main(['analyze', 'probe', 'missing.mp4']);"
        "print(status, *[name for name in sys.modules if name.startswith(('django', 'celery', 'neoweb.runtime'))])"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["2"]


@pytest.mark.parametrize("port", ["65536", "-1", "http"])
def test_a_bad_port_is_refused(port, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["up", f"--port={port}"])
    assert "from 0 to 65535" in capsys.readouterr().err


def test_manage_says_when_the_site_is_not_running(tmp_path):
    env = {**os.environ, "NEOWEB_DATA_DIR": str(tmp_path / "data")}
    done = subprocess.run([*NEOWEB, "manage", "showmigrations"], env=env, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("NeoWeb is not running")
    assert not (tmp_path / "data").exists()


def test_the_deployment_check_is_clean_with_a_public_address(tmp_path):
    public = {"NEOWEB_PUBLIC_URL": "https://neoweb.example.org", "NEOWEB_DATA_DIR": str(tmp_path)}
    command = [*NEOWEB, "manage", "check", "--deploy"]
    done = subprocess.run(command, env=os.environ | public, capture_output=True, text=True)
    assert done.stdout.strip() == "System check identified no issues (0 silenced).", done.stderr

import zipfile
from pathlib import Path

import pytest
from django.urls import reverse
from hatchling.builders.wheel import WheelBuilder

from neoweb.runtime import environment
from tests.support.site import Site

CHECKOUT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(CHECKOUT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "packages")
    return folder / "packages"


def files_in(folder):
    paths = [path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file()]
    return {path for path in paths if "__pycache__" not in path.parts}


@pytest.mark.parametrize(
    ("source", "packaged"),
    [("analysis", "analysis"), ("neoweb", "neoweb"), ("templates", "neoweb/templates"), ("static", "neoweb/static")],
)
def test_the_wheel_holds_every_file(unpacked, source, packaged):
    assert files_in(CHECKOUT / source) - files_in(unpacked / packaged) == set()


def test_the_wheel_serves_its_own_files_on_servers_that_it_is_given(unpacked, servers):
    (unpacked / "neoweb" / "static" / "only-here.txt").write_text("from the wheel")
    given = {"DATABASE_URL": environment.database_url(), "REDIS_URL": f"{environment.redis_url()}?virtual_host=1"}
    with Site(env={"PYTHONPATH": str(unpacked), **given}) as site:
        assert site.get("/static/only-here.txt") == (200, b"from the wheel")
        assert site.get(reverse("sign-in"))[0] == 200
        assert (site.pid_of("postgres"), site.pid_of("redis")) == (None, None)

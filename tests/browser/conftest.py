import pytest

from tests.support.visitor import new_study, sign_in


@pytest.fixture(scope="session")
def study(site):
    return new_study(site)


@pytest.fixture
def researcher(page, site, study):
    """A researcher's page, open at a consented patient."""
    sign_in(page, site, *study["researcher"])
    page.goto(site.url + study["patient"])
    return page

"""The first account of a new site."""

from neoweb.accounts.models import User


def create_first_admin() -> dict[str, str]:
    """Creates `admin` on a site with no users. Returns the generated password by username, or nothing."""
    if User.objects.exists():
        return {}
    return {"admin": User(username="admin", is_superuser=True).generate_password()}

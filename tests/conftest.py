import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep autosaves and mappings out of the developer's own folder."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SMOKELENS_HOME", str(home))
    return home

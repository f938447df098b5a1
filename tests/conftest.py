import os
import shlex
import tempfile

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.configuration import set_hypothesis_home_dir

from ebbtide_desktop.cli.commands import run_command_line

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the program's own fits; tests that call `fit` would crawl otherwise

# Seeded, so that a run passes or fails the same everywhere. HYPOTHESIS_PROFILE=deep looks for new faults.
_QUIET = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, max_examples=200, **_QUIET)
settings.register_profile("deep", max_examples=10_000, **_QUIET)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))
set_hypothesis_home_dir(os.path.join(tempfile.gettempdir(), "ebbtide-hypothesis"))  # noqa: PTH118


@pytest.fixture(autouse=True, scope="session")
def _no_test_touches_the_users_own_folders(tmp_path_factory):
    os.environ["EBBTIDE_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture
def own_home(tmp_path, monkeypatch):
    """For a test that must start with no preferences, stored fits or recovery copies."""
    monkeypatch.setenv("EBBTIDE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def ebbtide(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, checks its exit status, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        with pytest.raises(SystemExit) as exit_:
            run_command_line(shlex.split(command))
        printed = capsys.readouterr()
        assert exit_.value.code == status, printed.err
        return printed

    return run

import gc

import pytest

from ebbtide.forecast.store import Store
from ebbtide_desktop.window import MainWindow
from tests.desktop.user import User


@pytest.fixture
def user(qtbot, own_home, tmp_path_factory, monkeypatch):
    """Someone at a new window, which shows the start screen. Fits are shared between tests, to save time."""
    monkeypatch.setattr("ebbtide_desktop.calculator.Store", lambda: Store(tmp_path_factory.getbasetemp() / "fits"))
    gc.disable()  # as the program does, lest a worker free a Qt object
    someone = User(qtbot, MainWindow())
    yield someone
    someone.leave()
    gc.collect()
    gc.enable()

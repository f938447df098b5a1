import gc

import pytest

from ebbtide_desktop.window import MainWindow
from tests.desktop.user import User


@pytest.fixture
def user(qtbot, own_home):
    """Someone at a new window, which shows the start screen."""
    gc.disable()  # as the program does, lest a worker free a Qt object
    someone = User(qtbot, MainWindow())
    yield someone
    someone.leave()
    gc.collect()
    gc.enable()

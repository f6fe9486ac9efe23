"""Makes the manual's pictures, by doing the tutorial in a real window. Run: python -m tests.screenshots"""

import pytest

from dosefind_gui.simulation import check_up
from dosefind_gui.support.manual_index import FOLDER
from tests.ui.test_tutorial import do_the_tutorial


def test_taking_pictures(user, monkeypatch):
    monkeypatch.setattr(check_up, "MAX_SLOW_TRIALS", 60)  # the tests run a single trial

    def picture(name):
        user.settle()
        user.window.statusBar().clearMessage()  # it can name a folder
        user.qtbot.wait(200)
        assert user.window.grab().save(str(FOLDER / f"{name}.png"), quality=0)

    do_the_tutorial(user, picture)


if __name__ == "__main__":
    raise SystemExit(pytest.main([__file__, "-n0", "-p", "tests.ui.conftest"]))

import pytest

from tests.live_rig import HandRig


@pytest.fixture
def start(window, until, press):
    """Starts a source in the window, by default with continuous analysis switched off."""

    def begin(source, *, continuous=False):
        window.live.watch.continuous.setChecked(continuous)
        window.start_source(source)
        until(lambda: window.live.monitor)
        return window.live

    return begin


@pytest.fixture
def rig():
    return HandRig()

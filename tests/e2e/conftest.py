import os
import signal
import sys

import pytest
from daemons import Daemons
from harness import BIN
from live import Background


def pytest_configure():
    os.environ.setdefault("BILAYER_CACHE", str(BIN.parent / "cache"))
    sys.path.insert(0, str(BIN.parent / "python"))  # the package, over this build
    # A shell's `&` and nohup leave these ignored, and the tests that send them would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(items):
    """Chromium drops its requests when Docker adds a network interface, so the two take turns."""
    starts_containers = ("test_containers.py", "test_editing.py", "test_installation.py")
    for item in items:
        if "browser" in item.fixturenames or item.path.name in starts_containers:
            item.add_marker(pytest.mark.xdist_group("host-interfaces"))


@pytest.fixture(autouse=True)
def own_runtime_folder(tmp_path_factory, monkeypatch):
    """Keeps `bilayer ctl` from finding any testbed but the test's own."""
    monkeypatch.setenv("BILAYER_RUNTIME_DIR", str(tmp_path_factory.mktemp("runtime")))


@pytest.fixture
def daemons(tmp_path):
    """Makes testbeds whose daemons are started by hand, and ends them with the test."""
    made = []

    def make(topology, values=None):
        made.append(Daemons(tmp_path / f"testbed-{len(made)}", topology, values or {}))
        return made[-1]

    yield make
    for testbed in made:
        testbed.close()


@pytest.fixture
def background(tmp_path):
    """Starts commands of `bilayer`, or of a kind such as live.Run, and ends them with the test."""
    made = []

    def make(*words, kind=Background):
        made.append(kind(tmp_path / f"command-{len(made)}", *words))
        return made[-1]

    yield make
    for command in made:
        command.process.kill()
        command.process.wait()


@pytest.fixture(scope="module")
def browser():
    from browser import start_browser  # only these tests need Selenium

    driver = start_browser()
    yield driver
    driver.quit()


@pytest.fixture
def page(browser, tmp_path):
    """A new tab, which has no token and no errors from an earlier test."""
    from browser import Page

    browser.switch_to.new_window("tab")
    browser.get_log("browser")
    yield Page(browser, tmp_path / "downloads")
    browser.close()
    browser.switch_to.window(browser.window_handles[0])

"""`rmc view` as a process, and its page in a real browser."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from . import ROOT


@contextlib.contextmanager
def chromium():
    browser, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("there is no browser (Debian: apt install chromium chromium-driver)")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = browser
    if os.geteuid() == 0:  # Chromium does not start as root with its sandbox on.
        options.add_argument("--no-sandbox")
    flags = "--headless=new --disable-dev-shm-usage --enable-unsafe-swiftshader --window-size=900,700"
    # No name resolves, so the page must work with no network.
    for flag in (*flags.split(), "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


@contextlib.contextmanager
def viewer(*words):
    """The process and the page's address. Ctrl-C must end it with no complaint."""
    command = [sys.executable, "-m", "rmc_kinematics", *map(str, words)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next((found[0] for line in process.stdout if (found := re.search(r"http://\S+", line))), None)
            assert address, process.stderr.read()
            yield process, address
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=20)[1]
            assert process.returncode == 0
        finally:
            process.terminate()


def eventually(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the page did not get there"
        time.sleep(0.1)
    return result


def text_of(browser, name):
    return browser.execute_script("return document.getElementById(arguments[0])?.innerText ?? ''", f"rmc-{name}")


def shown_numbers(browser, label):
    found = re.search(re.escape(label) + r"(.*)", text_of(browser, "pose"))
    return np.array(found[1].split(), float) if found else np.nan


def shows_pose(browser, pose):
    position, first_row = shown_numbers(browser, "position, m"), shown_numbers(browser, "matrix")
    return np.abs(position - pose[:3, 3]).max() < 1e-4 and np.abs(first_row - pose[0, :3]).max() < 1e-4

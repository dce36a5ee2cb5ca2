"""Fixtures for pages in a real browser."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import Error, sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        installed = next(
            filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser"))), None
        )
        try:
            launched = playwright.chromium.launch(executable_path=installed, args=["--disable-quic"])
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("needs Chromium: run `make browser`")
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    page = browser.new_page()
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "data:")) or complaints.append(request.url),
    )

    def go(path):
        page.goto(Path(path).resolve().as_uri())
        return page

    yield go
    page.close()
    assert not complaints

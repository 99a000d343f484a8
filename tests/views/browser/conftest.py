import shutil

import pytest
from playwright.sync_api import sync_playwright

from rsasm_dsl import views


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "these tests need chromium on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser, tmp_path):
    """Opens the report of a run. The test fails if the page asks for anything or logs an error."""
    file, page = tmp_path / "report.html", browser.new_page(offline=True)
    requests, problems = set(), []
    page.on("request", lambda request: requests.add(request.url.partition("#")[0]))
    page.on("pageerror", problems.append)
    page.on("console", lambda message: problems.append(message.text))  # blocked loads, too

    def open_report(run, address=""):
        file.write_text(views.html(run), encoding="ascii")
        page.goto(file.as_uri() + address)
        return page

    yield open_report
    page.close()
    assert (requests, problems) == ({file.as_uri()}, [])

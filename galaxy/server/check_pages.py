"""Opens the workflow's run form and its reports in Chromium, on the server of run_tests.sh after the workflow's tests.

The server accepts a workflow that it cannot show, so the API alone does not prove that a person can use it.
"""

import json
import os
import sys
from pathlib import Path

from playwright.sync_api import Page, expect

from benchmarks.browser import find_chromium, headless_chromium

WORKFLOW = json.loads((Path(__file__).parents[1] / "workflow/orchard.ga").read_text())
PATIENCE = 120_000  # milliseconds


def log_in(page: Page) -> None:
    page.goto("/login/start")
    page.fill("input[name=login]", "tester")
    page.fill("input[name=password]", os.environ["GALAXY_PASSWORD"])
    page.click("button[name=login]")
    page.wait_for_url(lambda url: "/login" not in url)


def check_run_form(page: Page) -> None:
    imported = page.request.post("/api/workflows", data={"workflow": WORKFLOW}).json()
    page.goto(f"/workflows/run?id={imported['id']}")
    refusal = page.get_by_text("Failed to retrieve workflow")
    expect(refusal.or_(page.locator("#run-workflow")).first).to_be_visible()
    for step in WORKFLOW["steps"].values():
        if step["type"] != "tool":
            expect(page.get_by_text(step["label"], exact=True).first).to_be_visible()
    expect(refusal).to_have_count(0)


def check_report(page: Page, invocation: str) -> None:
    markdown = WORKFLOW["report"]["markdown"]
    page.goto(f"/workflows/invocations/report?id={invocation}")
    images = page.locator(".markdown-wrapper img")
    expect(images).to_have_count(markdown.count("history_dataset_as_image"))
    for image in images.all():
        page.wait_for_function("image => image.naturalWidth > 200", arg=image.element_handle())
    expect(page.locator(".markdown-wrapper table")).to_have_count(markdown.count("history_dataset_as_table"))
    expect(page.get_by_role("cell", name="cancer_cell_fraction", exact=True).first).to_be_visible()
    expect(page.get_by_text("There is no copy number")).to_be_visible()


def main(screenshots: Path) -> None:
    expect.set_options(timeout=PATIENCE)
    with headless_chromium(find_chromium()) as browser:
        page = browser.new_page(base_url=os.environ["GALAXY_URL"], viewport={"width": 1400, "height": 5000})
        page.set_default_timeout(PATIENCE)
        log_in(page)
        try:
            check_run_form(page)
        finally:
            page.screenshot(path=screenshots / "run-form.png")
        # The second test's patient has no copy number, and so has a warning.
        invocations = page.request.get("/api/invocations?sort_by=create_time&sort_desc=false").json()
        try:
            check_report(page, invocations[1]["id"])
        finally:
            page.screenshot(path=screenshots / "report.png")
    print(f"The run form and the report open in Chromium; see the pictures in {screenshots}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

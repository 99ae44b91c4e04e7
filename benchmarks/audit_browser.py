"""A new user's audit in Chromium: open Listen, draw 200 sites, and answer each with one key.

A wait lasts from a key until the next site has been painted and its sound has begun, by the browser's clock.
"""

import argparse
import logging
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from lenite import Study

TARGET = 0.3  # seconds
_TIME_THE_NEXT_KEY = """(deck, next) => {
    window.waited = new Promise((resolve) => window.addEventListener("keydown", (event) => {
        const look = () => deck.dataset.played === String(next)
            ? requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - event.timeStamp)))
            : setTimeout(look, 2);
        setTimeout(look);
    }, {once: true, capture: true}));
}"""


def audit(page: Page, address: str, rule: str, pace: float, pictures: Path | None) -> list[float]:
    def picture(name: str) -> None:
        if pictures:
            page.wait_for_timeout(1500)
            page.screenshot(path=pictures / f"{name}.png")

    page.goto(f"{address}/listen?rule={rule}")
    page.get_by_text("For a rate within").wait_for()
    page.wait_for_selector('[data-test-script-state="notRunning"]')
    picture("draw")
    page.get_by_role("button", name="Draw and listen").click()
    page.wait_for_selector('.deck[data-played="0"]')
    count, waits = int(page.locator(".count").inner_text().split()[-1]), []
    for number in range(1, count):
        page.wait_for_timeout(1000 * pace)
        page.locator(".deck").evaluate(_TIME_THE_NEXT_KEY, number)
        page.keyboard.press("yyn"[number % 3])
        waits.append(page.evaluate("window.waited") / 1000)
        if number == 40:
            picture("coding")
    page.keyboard.press("n")
    page.get_by_text("Listener and model").wait_for()
    picture("done")
    return waits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", type=Path, help="A study with audio, to copy. Otherwise it is the demo.")
    parser.add_argument("--rule", default="vowel-reduction")
    parser.add_argument("--pace", type=float, default=1.0, help="Seconds from a site's start to its answer.")
    parser.add_argument("--pictures", type=Path, help="A folder for screenshots.")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        study = Study(Path(folder, "study.duckdb"))
        if options.db:
            shutil.copy(options.db, study.path)
        else:
            study.demo()
        command = [
            sys.executable,
            "-m",
            "lenite",
            "dashboard",
            "--port",
            "0",
            "--no-browser",
            "--db",
            study.path,
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = driver.chromium.launch(
                    executable_path=shutil.which("chromium"), args=["--disable-gpu"]
                )
                page = browser.new_page(viewport={"width": 1366, "height": 800})
                page.set_default_timeout(300_000)
                address = re.search(r"http://\S+", server.stdout.readline())[0]
                waits = np.array(audit(page, address, options.rule, options.pace, options.pictures))
            finally:
                server.send_signal(signal.SIGINT)
        stored = study.sql("SELECT count(answer) FROM audit_answers").item()
    print(f"{len(waits) + 1} keys stored {stored} answers.")
    print(f"Waits: median {np.median(waits):.3f} s, longest {waits.max():.3f} s. The target is {TARGET:g} s.")
    if stored != len(waits) + 1 or waits.max() > TARGET:
        raise SystemExit(1)


if __name__ == "__main__":
    main()

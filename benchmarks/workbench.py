"""How long a drag takes to show, in a real Chromium."""

import statistics
import sys
import tempfile

from benchmarks.targets import Targets
from tests.support.browser import browser, workbench

DRAGS = 7
SETTLING = 4000  # ms for a sample's first design

# The targets, in ms.
CURVE = 100
TEETH = 500

CASES = {
    "spline-pulley": "#drawing .handle",
    "toothed-drive": "#drawing .handle",
    "gears-from-motion": "#plots .handle",
}

# From the next event of that type to the first frame after the drawing has changed.
WATCH = """([type, selector]) => { window.took = new Promise((done, fail) => addEventListener(type, () => {
  setTimeout(() => fail(new Error(document.querySelector("#problem").textContent)), 20000);
  const began = performance.now();
  new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => done(performance.now() - began));
  }).observe(document.querySelector(selector), { childList: true });
}, { once: true, capture: true })); }"""


def dragged(page, selector, step):
    """Drag a handle by `step` pixels. Returns the ms until the pitch curves are drawn, and until the teeth are."""
    handle = page.locator(selector).nth(1)
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.evaluate(WATCH, ["pointermove", "#sketch"])
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + step)
    curve = page.evaluate("took")
    page.evaluate(WATCH, ["pointerup", "#drawing"])
    page.mouse.up()
    teeth = page.evaluate("took")
    assert "checks" in page.inner_text("#design-checks .overall")
    return curve, teeth


def main() -> int:
    """Print the figures, and return the exit status."""
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder, workbench(folder) as url, browser() as launched:
        page = launched.new_page(viewport={"width": 1280, "height": 800})
        page.goto(url)
        for sample, selector in CASES.items():
            page.click("[data-tab=start]")
            page.get_by_role("button", name=sample).click()
            page.wait_for_timeout(SETTLING)
            runs = [dragged(page, selector, (-1) ** (k + 1)) for k in range(DRAGS)]
            curve, teeth = map(statistics.median, zip(*runs, strict=True))
            print(sample)
            targets.at_most("ms to the pitch curves", curve, CURVE)
            targets.at_most("ms to the teeth and checks", teeth, TEETH)
    return targets.exit_status


if __name__ == "__main__":
    sys.exit(main())

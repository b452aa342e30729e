"""How long a drag takes to show, in a real Chromium."""

import statistics
import sys
import tempfile

from tests.support.browser import browser, workbench

CURVE, TEETH = 100, 500  # ms
LEEWAY = 1.5  # the aims are "about"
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
    worst = 0
    with tempfile.TemporaryDirectory() as folder, workbench(folder) as url, browser() as launched:
        page = launched.new_page(viewport={"width": 1280, "height": 800})
        page.goto(url)
        for sample, selector in CASES.items():
            page.click("[data-tab=start]")
            page.get_by_role("button", name=sample).click()
            page.wait_for_timeout(4000)
            runs = [dragged(page, selector, (-1) ** (k + 1)) for k in range(7)]
            curve, teeth = map(statistics.median, zip(*runs, strict=True))
            worst = max(worst, curve / CURVE, teeth / TEETH)
            print(
                f"{sample}: pitch curves in {curve:.0f} ms, {curve / CURVE:.1f} of the aim; teeth in {teeth:.0f} "
                f"ms, {teeth / TEETH:.1f}."
            )
    print(f"Aims: about {CURVE} and {TEETH} ms: {'met' if worst <= LEEWAY else 'MISSED'}.")
    return 0 if worst <= LEEWAY else 1


if __name__ == "__main__":
    sys.exit(main())

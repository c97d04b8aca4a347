import shutil

import pytest
from reports_samples import HOSTILE, finding, hostile_report, report, run

from twinrun.reports.folder import write_folder
from twinrun.reports.text import visible

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
pytestmark = [pytest.mark.browser, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")]


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", *OFFLINE])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and checks afterwards that its page logged nothing and fetched nothing else."""
    events = []
    url = (tmp_path / "index.html").as_uri()

    def show(shown, anchor="", **options):
        write_folder(shown, tmp_path)
        page = browser.new_page(**options)
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", lambda error: events.append(error))
        page.on("request", lambda request: request.url.startswith(url) or events.append(request.url))
        page.goto(url + anchor)
        return page

    yield show
    for context in browser.contexts:
        context.close()
    assert events == []


def many_findings(count):
    findings = [finding(f"datalog-{number:04}", symptom=f"symptom{number:04}") for number in range(count)]
    return report(run(0, 2 * count, findings=findings))


def test_links_and_the_filter_lead_to_one_finding_of_a_thousand(show):
    page = show(many_findings(1000), "#datalog-0777")
    playwright.expect(page.locator("#datalog-0777 .program")).to_be_in_viewport(timeout=60_000)

    page.fill("#filter", "SYMPTOM0042 semi-naive")
    assert page.locator(".finding:not([hidden])").get_attribute("id") == "datalog-0042"
    assert page.inner_text(".filter output") == "1 of 1000"
    page.click("#datalog-0042 > summary")
    page.click("#datalog-0042 .permalink")
    assert page.url.endswith("#datalog-0042")

    page.goto(page.url.replace("0042", "0500"))  # hidden by the filter
    playwright.expect(page.locator("#datalog-0500 .program")).to_be_in_viewport(timeout=60_000)
    page.click("nav a[href='#datalog']")
    playwright.expect(page.locator(".matrix")).to_be_in_viewport(timeout=60_000)


def test_untrusted_text_is_shown_and_not_run_even_without_the_security_policy(show):
    page = show(hostile_report(), bypass_csp=True, viewport={"width": 360, "height": 740})
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert page.evaluate("[window.hacked, document.scripts.length, document.images.length]") == [None, 1, 0]
    assert page.text_content(".finding .program") == visible(HOSTILE)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_button_copies_a_bug_report(show):
    page = show(report(run(engine="z3", engine_version="4.13", findings=[finding()])))
    page.evaluate("void (navigator.clipboard.writeText = async (text) => { window.copied = text })")
    page.click("text=Copy bug report")
    copied = page.evaluate("window.copied")
    assert copied.startswith("## `z3 4.13`: `missing rows`") and finding().source in copied
    page.click(".finding .command .copy")
    assert page.evaluate("window.copied") == finding().replay


def test_the_page_works_without_scripts(show):
    page = show(many_findings(8), java_script_enabled=False)
    assert not page.is_visible("#filter")
    page.click("#datalog-0007 > summary")
    assert page.is_visible("#datalog-0007 .program")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_has_enough_contrast(show, scheme):
    page = show(report(run()), color_scheme=scheme)

    def luminance(name):
        digits = page.evaluate(f"getComputedStyle(document.body).getPropertyValue('--{name}')")[1:]
        channels = bytes.fromhex(digits if len(digits) == 6 else "".join(2 * digit for digit in digits))
        linear = [((channel / 255 + 0.055) / 1.055) ** 2.4 for channel in channels]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    assert (luminance("page") < luminance("ink")) == (scheme == "dark")
    inks = ["ink", "muted", "link", "good", "bad", "warn"]
    pairs = [
        (ink, ground) for ink in inks for ground in ("page", "card", "good-wash", "bad-wash", "warn-wash")
    ]
    for pair in pairs + [(f"series{number}", "code") for number in range(6)]:
        darker, lighter = sorted(map(luminance, pair))
        assert lighter / darker >= 4.5, pair

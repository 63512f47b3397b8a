import numpy as np

from analysis.export.report import render_report
from analysis.pipeline import Figure
from analysis.plots import PALETTE, signal_trace, stacked_layout
from analysis.result import Column, Table

MARKUP = "</script><b>a</b> &lt; %{meta.table} $x$"


def report():
    times = np.arange(5.0)
    columns = Column("time_s", times), Column("site", np.zeros(5, int), labels=(MARKUP,)), Column("x", times**2)
    trace = signal_trace(Table("tracks", columns, "site"), "x", MARKUP, colour=PALETTE[0])
    figure = Figure("signals", MARKUP, {"data": [trace], "layout": stacked_layout(["X"])})
    pairs = [(MARKUP, MARKUP)]
    return render_report(title=MARKUP, facts=pairs, warnings=[MARKUP], figures=[figure], provenance=pairs)


def test_a_report_says_that_it_is_no_diagnosis_and_has_no_empty_warnings():
    page = render_report(title="Title", facts=[], warnings=[], figures=[], provenance=[])
    assert "research measurement, not a diagnosis" in page
    assert "Warnings" not in page


def test_a_report_draws_with_no_request_and_shows_markup_as_text(browser, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(report(), "utf-8")
    requests, errors = [], []
    page = browser.new_page(offline=True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))
    page.goto(path.as_uri())
    assert page.locator(".legendtext").text_content() == MARKUP
    assert page.locator("h1, dt, dd, li").all_text_contents() == [MARKUP] * 6
    assert page.locator(".scatterlayer .js-line").count() == 1
    buttons = page.locator(".modebar-btn").evaluate_all("all => all.map(each => each.dataset.title).join()")
    page.close()
    assert "Zoom" in buttons
    assert "share" not in buttons.lower()
    assert (requests, errors) == ([path.as_uri()], [])

"""`--report` on `life` and `fit`."""

import html
import json

import pytest

from dmrcs.core.model import ASSETS
from support.command import dmrcs

LOG = ASSETS / "examples" / "maintenance-log" / "records.csv"
TESTS = ASSETS / "examples" / "stockpile" / "tests.csv"


def reported(path, *arguments):
    ran = dmrcs(*arguments, "--json", "--report", path)
    assert ran.returncode == 0, ran.stderr
    found, page = json.loads(ran.stdout), path.read_text("utf-8").rpartition("<body>")[2]
    assert all(each in html.unescape(page) for each in found["warnings"])
    return found, page


def test_a_life_report_has_the_fit_its_plots_and_its_cautions(tmp_path):
    records = tmp_path / "log.csv"
    records.write_text(LOG.read_text().replace("Drive belt", "<b>Belt</b>"))
    found, page = reported(
        tmp_path / "life.html", "life", records, "--as-of", "2026-12-31", "--forecast", 365
    )
    assert found["warnings"]
    assert "Bearing: Probability plot" in page
    assert "The fitted parameters" in page
    assert "&lt;b&gt;Belt" in page
    assert "<b>Belt" not in page


def test_a_fit_report_has_its_curve_and_its_cautions(tmp_path):
    found, page = reported(tmp_path / "fit.html", "fit", TESTS)
    assert "Of 227 tests, 34 failed. The chance of a pass is 93% at age 0" in page
    assert page.count('class="plotly-graph-div"') == 2
    assert f"{found['intercept']['mean']:.2f} ±" in page


def test_groups_with_no_ages_get_a_plot_too(tmp_path):
    (tmp_path / "lots.csv").write_text("lot,tested,failed\nA,50,1\nB,50,9\nC,50,3\n")
    _, page = reported(tmp_path / "fit.html", "fit", tmp_path / "lots.csv", "--covariate", "lot")
    assert "By lot" in page
    assert "Reliability by age" not in page


@pytest.mark.parametrize(("command", "source"), [("life", LOG), ("fit", TESTS)])
def test_a_report_never_takes_the_place_of_the_data(command, source, tmp_path):
    data = tmp_path / "data.csv"
    data.write_bytes(source.read_bytes())
    for target, fault in (
        (data, "is the file that is being fitted"),
        (tmp_path / "a.pdf", "must end in .html"),
    ):
        ran = dmrcs(command, data, "--report", target)
        assert (ran.returncode, fault in ran.stderr) == (2, True)
    assert data.read_bytes() == source.read_bytes()

"""The plan as text, CSV and a page, with hostile names in the site file."""
import csv
import re

import pytest

from tests.support.browser import dump_page
from tests.support.rhems import ROOT

MARKUP, FORMULA = "<img src=x onerror=document.title='hacked'>", "=1+1"


@pytest.fixture
def reports(rhems, tmp_path):
    text = (
        (ROOT / "config/examples/campus.yaml")
        .read_text()
        .replace("synthetic.csv", str(ROOT / "config/examples/synthetic.csv"))
    )
    (tmp_path / "site.yaml").write_text(
        text.replace("  chp:", f'  "{MARKUP}":').replace("  battery:", f'  "{FORMULA}":')
    )
    return rhems.run(
        "plan",
        tmp_path / "site.yaml",
        "--at",
        "2026-03-02",
        "--work-limit",
        0.01,
        "--html",
        tmp_path / "plan.html",
        "--csv",
        tmp_path / "plan.csv",
    )


def test_the_text_costs_add_up(reports):
    *amounts, total = map(
        float, re.findall(r"^  \S.* (-?\d+\.\d\d)$", reports.stdout.split("Costs, EUR")[1], re.MULTILINE)
    )
    assert len(amounts) > 3 and sum(amounts) == pytest.approx(total, abs=0.1)


def test_the_csv_balances_and_holds_no_formula(reports, tmp_path):
    with open(tmp_path / "plan.csv") as lines:
        rows = list(csv.DictReader(lines))
    assert len(rows) == 30 and f"'{FORMULA} soc" in rows[0] and not any(title.startswith("=") for title in rows[0])
    for row in rows:
        flows = [float(value) for title, value in row.items() if title.startswith("heat from")]
        assert max(flows) > 100 and sum(flows) == pytest.approx(0, abs=0.01)


def test_the_page_shows_names_as_text_in_a_browser(reports, processes, tmp_path):
    page = dump_page(processes, tmp_path / "plan.html")
    assert "<title>Plan for example-campus</title>" in page and "<img" not in page and "&lt;img src=x" in page
    assert page.count("<svg") == 8 and not re.search(r"https?:|<script|<link", page)

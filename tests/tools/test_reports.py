"""The plan as text, CSV and a page, with hostile names in the site file."""
import csv
import re

import pytest

from tests.support.browser import dump_page
from tests.support.examples import example_text, replaced

MARKUP, FORMULA = "<img src=x onerror=document.title='hacked'>", "=1+1"


@pytest.fixture
def reports(rhems, tmp_path):
    site = example_text("campus.yaml")
    site = replaced(site, "  chp:", f'  "{MARKUP}":')
    site = replaced(site, "  battery:", f'  "{FORMULA}":')
    (tmp_path / "site.yaml").write_text(site)

    files = ["--html", tmp_path / "plan.html", "--csv", tmp_path / "plan.csv"]
    result = rhems.run("plan", tmp_path / "site.yaml", "--at", "2026-03-02", "--work-limit", 0.01, *files)
    assert result.returncode == 0, result.stderr
    return result


def test_the_text_costs_add_up(reports):
    cost_table = reports.stdout.split("\nCosts\n")[1].replace(",", "")
    *amounts, total = map(float, re.findall(r"^  \S.* (-?\d+\.\d\d)$", cost_table, re.MULTILINE))

    rounding_error = 0.005 * (len(amounts) + 1)

    assert len(amounts) > 3
    assert sum(amounts) == pytest.approx(total, abs=rounding_error)


def test_the_csv_balances_and_holds_no_formula(reports, tmp_path):
    with open(tmp_path / "plan.csv") as lines:
        rows = list(csv.DictReader(lines))
    assert len(rows) == 30
    assert f"'{FORMULA} soc" in rows[0]
    assert not any(title.startswith("=") for title in rows[0])

    for row in rows:
        flows = [float(value) for title, value in row.items() if title.startswith("heat from")]
        assert max(flows) > 100
        assert sum(flows) == pytest.approx(0, abs=0.01)


def test_the_page_shows_names_as_text_in_a_browser(reports, processes, tmp_path):
    page = dump_page(processes, tmp_path / "plan.html")

    assert "<title>Plan for example-campus</title>" in page
    assert "<img" not in page
    assert "&lt;img src=x" in page
    assert page.count("<svg") == 8
    assert not re.search(r"https?:|<script|<link", page)

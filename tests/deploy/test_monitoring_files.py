import re
import subprocess

import pytest
import yaml

from tests.support.monitoring import ALERTS, DASHBOARD
from tests.support.servers import DEPLOY, program

MANUAL = (DEPLOY.parent / "docs/monitoring.md").read_text()


@pytest.mark.programs
def test_promtool_accepts_the_configuration_and_passes_the_rules_tests():
    # The file of its token exists only where it is deployed.
    check = ["check", "config", "--syntax-only", "prometheus.yml"]
    for words in (check, ["test", "rules", "alerts.test.yml"]):
        subprocess.run([program("promtool"), *words], cwd=DEPLOY / "prometheus", check=True)


def test_every_alert_has_a_runbook_entry_and_a_test_in_which_it_fires():
    tests = yaml.safe_load((DEPLOY / "prometheus/alerts.test.yml").read_text())["tests"]
    fired = {c["alertname"] for test in tests for c in test["alert_rule_test"] if "exp_alerts" in c}
    assert fired == set(ALERTS) == set(re.findall(r"^### (\w+)$", MANUAL, re.MULTILINE))
    for name, rule in ALERTS.items():
        assert rule["annotations"]["runbook"] == f"docs/monitoring.md#{name.lower()}"


def test_no_two_panels_overlap():
    places = [panel["gridPos"] for panel in DASHBOARD["panels"]]
    cells = [
        (at["x"] + x, at["y"] + y) for at in places for x in range(at["w"]) for y in range(at["h"])
    ]
    assert len(cells) == len(set(cells))

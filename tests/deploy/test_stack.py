"""Plays a few hours through deploy/stack.sh, and questions its Prometheus about them."""

import json
import os
import re
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest
from paho.mqtt.publish import single

from tailswap_daemon.events import make_event
from tailswap_solver import disrupt, generate_problem, to_data, write_problem
from tests.support.monitoring import ALERTS, DASHBOARD
from tests.support.servers import DEPLOY, Server, free_port, program, prometheus_query, wait_for

pytestmark = pytest.mark.timeout(600)

TOKEN = "a-token-of-enough-length"
SCHEDULE = generate_problem(seed=1, flights=24, aircraft=8, orders=40)


class Stack(Server):
    ready_line = "The day is over"

    def __init__(self, folder, mosquitto):
        super().__init__(folder)
        self.prometheus_port = free_port()
        self.variables = {
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "TMPDIR": folder,
            "BOARD_PORT": self.port,
            "PROMETHEUS_PORT": self.prometheus_port,
            "KAFKA_PORT": free_port(),
            "KAFKA_CONTROLLER_PORT": free_port(),
            "TAILSWAP_MQTT": mosquitto.address,
            "TAILSWAP_HTTP_TOKEN": TOKEN,
            "TAILSWAP_TIME_LIMIT": 1,
            "TAILSWAP_PARTITIONS": 1,
            "TAILSWAP_WORKERS": 1,
        }
        write_problem(SCHEDULE, folder / "p.json")

    def command(self):
        variables = [f"{name}={value}" for name, value in self.variables.items()]
        day = [self.folder / "p.json", "--hours", "12", "--speed", "20000"]
        return ["env", *variables, "bash", DEPLOY / "stack.sh", *day]

    def kill(self):
        """Gently, for the script has servers of its own to stop."""
        self.process.terminate()
        self.process.wait()

    def query(self, expression):
        series = prometheus_query(f"127.0.0.1:{self.prometheus_port}", expression)
        return [each for each in series if each["value"][1] != "NaN"]

    def metrics(self):
        bearer = {"Authorization": f"Bearer {TOKEN}"}
        request = urllib.request.Request(f"http://{self.address}/metrics", None, bearer)
        with urllib.request.urlopen(request) as reply:
            return reply.read().decode()

    def disrupt_another_network(self):
        """A rate needs a solve between two scrapes, and the day may have ended before the first."""
        problem = disrupt(SCHEDULE, seed=1, kinds=["grounding", "closure"])
        envelope = {"subject": "other", "source": "/test", "id": "1", "time": problem.now}
        event = make_event("schedule.loaded", to_data(problem), **envelope)
        port = int(self.variables["TAILSWAP_MQTT"].partition(":")[2])
        single("tailswap/events/test", json.dumps(event), qos=1, hostname="127.0.0.1", port=port)


@pytest.fixture(scope="module")
def stack(tmp_path_factory, mosquitto):
    with Stack(tmp_path_factory.mktemp("stack"), mosquitto) as stack:
        yield stack
    assert not list(stack.folder.glob("tmp.*")), "it left its folder behind"


def test_prometheus_scrapes_what_is_closed_to_others(stack):
    wait_for(lambda: stack.query('up{job="tailswap"} == 1'), "a scrape")
    with pytest.raises(urllib.error.HTTPError, match="401"):
        urllib.request.urlopen(f"http://{stack.address}/metrics")


def test_every_dashboard_query_returns_data(stack):
    variables = {"$instance": ".*", "$network": ".*", "$__rate_interval": "1m"}
    queries = [t["expr"] for panel in DASHBOARD["panels"] for t in panel.get("targets", ())]
    empty = [re.sub(r"\$\w+", lambda name: variables[name[0]], query) for query in queries]

    def all_answered():
        empty[:] = [query for query in empty if not stack.query(query)]
        return not empty

    wait_for(lambda: stack.query("tailswap_networks == 1"), "a scrape of the network")
    stack.disrupt_another_network()
    wait_for(lambda: stack.query('tailswap_plan_cost{network="other"} > 0'), "its plan", 240)
    with suppress(TimeoutError):
        wait_for(all_answered, "data", 240)
    assert empty == []
    for variable in DASHBOARD["templating"]["list"][1:]:
        metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable["query"]).groups()
        assert stack.query(metric)[0]["metric"][label]


@pytest.mark.parametrize("alert", ALERTS)
def test_every_alert_has_data_to_judge(stack, alert):
    """A quiet rule returns nothing, so ask for the outcome of each comparison instead."""
    expression = ALERTS[alert]["expr"]
    stack.query(expression)
    for condition in re.split(r" (?:and|or|unless) ", expression):
        if not condition.startswith("absent"):
            outcome = re.sub(r" (<|>|==) ", r" \1 bool ", condition)
            wait_for(partial(stack.query, outcome), f"data for {outcome}", 60)


def test_promtool_finds_no_fault_with_the_metrics(stack):
    check = [program("promtool"), "check", "metrics"]
    result = subprocess.run(check, input=stack.metrics(), capture_output=True, text=True)
    assert (result.returncode, result.stdout + result.stderr) == (0, "")


def test_the_manual_lists_the_metrics_that_there_are(stack):
    manual = (DEPLOY.parent / "docs/monitoring.md").read_text().partition("## Runbook")[0]
    listed = set(re.findall(r"^\| `(\w+)` \|", manual, re.MULTILINE))
    assert listed == set(re.findall(r"^# TYPE tailswap_(\w+)", stack.metrics(), re.MULTILINE))


def test_stopping_the_broker_fires_its_alert(stack):
    firing = 'ALERTS{alertname="TailswapBrokerUnreachable", alertstate="firing"}'
    wait_for(lambda: stack.query("tailswap_broker_up == 1"), "the broker to be up")
    wait_for(lambda: not stack.query(firing), "quiet")
    (data,) = stack.folder.glob("tmp.*/kafka")
    subprocess.run(["bash", DEPLOY / "kafka.sh", "stop", "--dir", data], check=True)
    wait_for(lambda: stack.query(firing), "the alert", 240)
    assert not stack.query('ALERTS{alertname=~"Tailswap(Down|Stalled)", alertstate="firing"}')

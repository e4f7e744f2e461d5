"""Runs the Compose stack's servers without containers: its settings, on other paths and ports."""

import base64
import getpass
import json
import os
import re
import urllib.error
import urllib.request
from pathlib import Path

import pytest
import yaml
from aiokafka import AIOKafkaConsumer
from aiokafka.errors import KafkaError
from paho.mqtt import MQTTException
from paho.mqtt.publish import single

from tests.deploy.compose import compose_services, moved
from tests.support.commands import Command
from tests.support.servers import DEPLOY, Kafka, Server, free_port, program, wait_for

pytestmark = pytest.mark.programs


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("compose")


@pytest.fixture(scope="module")
def services(folder):
    return compose_services(folder)


def password(folder, name):
    return (folder / name / "password").read_text()


class ComposeKafka(Kafka):
    def __init__(self, folder, environment):
        super().__init__(folder)
        self.java_options = f"-Xmx512m -XX:TieredStopAtLevel=1 {environment['KAFKA_OPTS']}"
        ports = {"9092": str(self.port), "9093": self._options[3], "19092": str(free_port())}
        for name, value in environment.items():
            local = re.sub(
                r"[\w.]*:(1?909[23])", lambda at: f"127.0.0.1:{ports[at[1]]}", str(value)
            )
            if name not in ("KAFKA_OPTS", "KAFKA_LOG_DIRS"):
                self._properties[name.removeprefix("KAFKA_").lower().replace("_", ".")] = local

    def command(self):
        return ["env", f"KAFKA_JAVA_OPTIONS={self.java_options}", *super().command()]


class ComposeMosquitto(Server):
    ready_line = " running"

    def command(self):
        conf = moved("mosquitto/mosquitto.conf", self.folder)
        conf = conf.replace("1883", f"{self.port} 127.0.0.1")
        (self.folder / "mosquitto.conf").write_text(f"user {getpass.getuser()}\n{conf}")
        path = f"PATH={Path(program('mosquitto')).parent}:{os.environ['PATH']}"
        return ["env", path, "sh", "-c", moved("mosquitto/start.sh", self.folder)]


class ComposePrometheus(Server):
    ready_line = "Server is ready"

    def __init__(self, folder, words, target):
        super().__init__(folder)
        config = moved("prometheus/prometheus.yml", folder).replace("tailswap:8080", target)
        (folder / "prometheus.yml").write_text(config.replace("10s", "1s"))
        (folder / "alerts.yml").write_text((DEPLOY / "prometheus/alerts.yml").read_text())
        self.words = [re.sub("=(/etc)?/prometheus", f"={folder}", word) for word in words]

    def command(self):
        return [program("prometheus"), *self.words, f"--web.listen-address={self.address}"]


@pytest.fixture(scope="module")
def brokers(folder, services):
    with (
        ComposeKafka(folder / "broker", services["kafka"]["environment"]) as kafka,
        ComposeMosquitto(folder) as mosquitto,
    ):
        yield kafka, mosquitto


def test_the_passwords_differ_and_outlast_a_restart(folder, services):
    names = ("kafka", "mqtt", "metrics")
    before = [password(folder, name) for name in names]
    compose_services(folder)
    assert [password(folder, name) for name in names] == before
    assert len(set(before)) == 3


def test_each_container_mounts_the_secrets_that_it_names():
    services = yaml.safe_load((DEPLOY / "compose.yml").read_text())["services"]
    files = {
        "mosquitto": "mosquitto/start.sh",
        "prometheus": "prometheus/prometheus.yml",
        "grafana": "grafana/provisioning/datasources/prometheus.yml",
    }
    del services["secrets"]
    for name, service in services.items():
        mounted = re.findall(r"(\w+)-secrets:/run/secrets/\1:ro", str(service["volumes"]))
        text = str(service) + ((DEPLOY / files[name]).read_text() if name in files else "")
        assert set(re.findall(r"/run/secrets/(\w+)/", text)) == set(mounted), name


async def test_the_brokers_refuse_a_client_with_no_password(brokers):
    kafka, mosquitto = brokers
    with pytest.raises(MQTTException, match=r"(?i)not authori"):
        single("tailswap/events/x", b"{}", qos=1, hostname="127.0.0.1", port=mosquitto.port)
    consumer = AIOKafkaConsumer(bootstrap_servers=kafka.address)
    with pytest.raises(KafkaError):
        await consumer.start()
    await consumer.stop()


def test_an_event_crosses_the_brokers_and_prometheus_counts_it(
    folder, services, brokers, monkeypatch
):
    kafka, mosquitto = brokers
    for name, value in services["tailswap"]["environment"].items():
        monkeypatch.setenv(name, value)
    words = ["bridge", "--kafka", kafka.address, "--mqtt", mosquitto.address, "--partitions", "1"]
    bridge = Command(folder, words, '"bridge link is up","link":"mqtt"')
    bridge.words += ["--bridge-http", bridge.address]
    prometheus = ComposePrometheus(folder, services["prometheus"]["command"], bridge.address)
    url = f"http://{prometheus.address}/api/v1/query?query=sum(tailswap_bridge_records_total)"
    login = base64.b64encode(f"tailswap:{password(folder, 'metrics')}".encode()).decode()

    def counted():
        request = urllib.request.Request(url, None, {"Authorization": f"Basic {login}"})
        with urllib.request.urlopen(request) as reply:
            return [each["value"][1] for each in json.load(reply)["data"]["result"]] == ["1"]

    with bridge, prometheus:
        account = {"username": "tailswap", "password": password(folder, "mqtt")}
        single("tailswap/events/x", b"{}", 1, False, "127.0.0.1", mosquitto.port, auth=account)
        wait_for(counted, "the event in Prometheus")
        for closed in (url, f"http://{bridge.address}/metrics"):
            with pytest.raises(urllib.error.HTTPError, match="401"):
                urllib.request.urlopen(closed)

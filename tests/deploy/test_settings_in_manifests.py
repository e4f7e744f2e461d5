"""The deployment files must go on naming settings that exist."""

import argparse
import re
import shlex
import subprocess

import pytest
import yaml

from tailswap_daemon.board.access import require_closed
from tailswap_daemon.cli import bridge, serve
from tailswap_daemon.settings.sources import load_settings
from tests.deploy.compose import compose_services
from tests.support.servers import DEPLOY


def settings_of(command, words, environment):
    parser = argparse.ArgumentParser()
    {"serve": serve, "bridge": bridge}[command].configure(parser)
    return load_settings(parser.parse_args(words), environment)


def test_compose_points_the_daemon_at_its_brokers(tmp_path):
    services = compose_services(tmp_path)
    environment = services["tailswap"]["environment"] | {"TAILSWAP_CLOCK": "wall"}
    settings = settings_of("serve", [], environment | {"TAILSWAP_HTTP": "0.0.0.0:8080"})
    require_closed(settings, settings.http, "--http", "http_token")
    listeners = services["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    assert f"INSIDE://{settings.kafka[0]}" in listeners
    assert settings.mqtt.host in services
    ports = [port for service in services.values() for port in service.get("ports", ())]
    assert all(port.startswith("127.0.0.1:") for port in ports)


def test_the_systemd_unit_makes_its_tokens_once(tmp_path):
    unit = (DEPLOY / "systemd/tailswap.service").read_text().replace("\\\n", " ")
    unit = unit.replace("%S/tailswap", str(tmp_path)).replace("$$", "$")
    (before,) = re.findall(r"^ExecStartPre=(.*)", unit, re.MULTILINE)
    environment = dict(re.findall(r"^Environment=(\w+)=(.*)", unit, re.MULTILINE))

    def start():
        subprocess.run(shlex.split(before), cwd=tmp_path, check=True)
        return settings_of("serve", [], environment)

    first = start()
    assert first.http_token and first.metrics_token
    assert start() == first


@pytest.mark.parametrize("manifest", ["daemon.yml", "bridge.yml"])
def test_each_pod_is_given_valid_settings(manifest, tmp_path):
    folder = DEPLOY / "kubernetes"
    (tmp_path / "http-token").write_text("a token of the right length")
    config = (folder / "tailswap.toml").read_text()
    (tmp_path / "tailswap.toml").write_text(config.replace("/run/secrets/tailswap", str(tmp_path)))
    deployment = next(yaml.safe_load_all((folder / manifest).read_text()))
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    command, *words = (word.replace("/etc/tailswap", str(tmp_path)) for word in container["args"])
    environment = {each["name"]: each["value"] for each in container.get("env", ())}
    settings = settings_of(command, words, environment | {"TAILSWAP_HTTP": "0.0.0.0:8080"})
    address = settings.http if command == "serve" else settings.bridge_http
    assert not address.is_loopback
    require_closed(settings, address, "--http", "http_token")
    assert settings.kafka
    assert command == "serve" or settings.mqtt
    assert container["livenessProbe"]["httpGet"]["path"] == "/healthz"

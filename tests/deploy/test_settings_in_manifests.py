"""The deployment files must go on naming settings that exist."""

import argparse

import pytest
import yaml

from tailswap_daemon.cli import bridge, serve
from tailswap_daemon.settings.sources import load_settings
from tests.support.servers import DEPLOY


def settings_of(command, words, environment):
    parser = argparse.ArgumentParser()
    {"serve": serve, "bridge": bridge}[command].configure(parser)
    return load_settings(parser.parse_args(words), environment)


def test_compose_points_the_daemon_at_its_brokers():
    services = yaml.safe_load((DEPLOY / "compose.yml").read_text())["services"]
    environment = services["tailswap"]["environment"] | {"TAILSWAP_CLOCK": "wall"}
    settings = settings_of("serve", [], environment)
    listeners = services["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    assert f"INSIDE://{settings.kafka[0]}" in listeners
    assert settings.mqtt.host in services
    ports = [port for service in services.values() for port in service.get("ports", ())]
    assert all(port.startswith("127.0.0.1:") for port in ports)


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
    settings = settings_of(command, words, environment)
    assert settings.http_token if command == "serve" else settings.mqtt
    assert settings.kafka

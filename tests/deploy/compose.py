"""The Compose stack's files, with the containers' paths moved into a folder."""

import subprocess

import yaml

from tests.support.servers import DEPLOY


def moved(name, folder):
    text = (DEPLOY / name).read_text().replace("/run/secrets", str(folder))
    return text.replace("/mosquitto/data", str(folder)).replace("/mosquitto/config", str(folder))


def compose_services(folder):
    """Its services, after the first of them has made the secrets."""
    subprocess.run(["bash", DEPLOY / "make-secrets.sh", folder], check=True)
    return yaml.safe_load(moved("compose.yml", folder))["services"]

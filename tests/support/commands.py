"""A long-running `tailswap` command as a server."""

import sys

from tests.support.servers import Server


class Command(Server):
    """`tailswap WORDS`, ready once its log holds `ready_line`."""

    def __init__(self, folder, words, ready_line):
        super().__init__(folder)
        self.words = words
        self.ready_line = ready_line

    def command(self):
        return [sys.executable, "-m", "tailswap_daemon", *map(str, self.words)]


def bridge_command(folder, kafka, mosquitto, prefix):
    """A bridge that takes events from the MQTT topics under PREFIX/events."""
    words = ["bridge", "--kafka", kafka.address, "--topic-prefix", prefix]
    words += ["--mqtt", mosquitto.address, "--mqtt-client-id", prefix]
    words += ["--mqtt-topics", f"{prefix}/events/#", "--mqtt-message-topics", ""]
    command = Command(folder, words, '"bridge link is up","link":"mqtt"')
    command.words += ["--bridge-http", command.address]
    return command

"""What to make of a `TAILSWAP_` variable that names no setting."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

# Kubernetes makes these from each Service: `tailswap-bridge` gives TAILSWAP_BRIDGE_SERVICE_HOST.
_OF_A_SERVICE = re.compile(
    r"port|(\w+_)?(service_(host|port(_\w+)?)|port_\d+_(tcp|udp|sctp)(_(proto|port|addr))?)"
)
_USUAL_WORDS = {"ssl": "tls", "user": "username", "pass": "password", "cert": "certificate"}


def is_from_kubernetes(key: str, value: str) -> bool:
    """`key` is the variable's name, in lower case and without the prefix."""
    # Its NAME_PORT is a URL. A bare number, as in TAILSWAP_MQTT_PORT=8883, is a person's.
    is_link = key.endswith("_port") and not value.strip().isdigit()
    return is_link or bool(_OF_A_SERVICE.fullmatch(key))


def nearest(key: str, known: Iterable[str]) -> str:
    """A slip of a letter or two comes first, then the name that shares the most words."""
    words = [_USUAL_WORDS.get(word, word) for word in key.split("_")]

    def likeness(name: str) -> tuple[float, int, float]:
        ratio = SequenceMatcher(None, "_".join(words), name).ratio()
        parts = set(name.split("_"))
        shared = len(parts.intersection(words))
        return ratio if ratio > 0.85 else 0, shared + (parts <= set(words)), ratio

    return max(known, key=likeness)

"""The kinds of value that settings hold, and the base class of their groups."""

import re
import ssl
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
)

from tailswap_solver import Fault, InputError
from tailswap_solver.internal import Name

T = TypeVar("T")

_ADDRESS = re.compile(r"(?:\[(?P<ipv6>[0-9a-fA-F:.]+)\]|(?P<host>[\w.-]+)):(?P<port>[0-9]{1,5})")


class Group(BaseModel):
    """Settings that belong together. The docstring is their heading in `--help`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_default=True,
        use_attribute_docstrings=True,
        hide_input_in_errors=True,
    )

    def need(self, name: str, *, because: str) -> None:
        if getattr(self, because) and not getattr(self, name):
            raise _fault(name, f"is missing, and {because} needs it. Set both, or neither")


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def tls_context(settings: Group, broker: str) -> ssl.SSLContext | None:
    """TLS as the settings that start with `broker` ask for it. The server is always verified."""
    settings.need(f"{broker}_certificate", because=f"{broker}_key")
    settings.need(f"{broker}_certificate", because=f"{broker}_key_password")
    wanted, ca, certificate, key, password = (
        getattr(settings, f"{broker}_{name}")
        for name in ("tls", "ca", "certificate", "key", "key_password")
    )
    if not (wanted or ca or certificate):
        return None
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError:
        raise _fault(f"{broker}_ca", "cannot be read as certificates. Give a PEM file") from None
    if certificate:
        try:
            # With no password at all, OpenSSL would wait for one at the terminal.
            context.load_cert_chain(
                certificate, key, password.get_secret_value() if password else ""
            )
        except (OSError, ValueError):
            raise _fault(
                f"{broker}_certificate",
                f"cannot be loaded with its key. Check that {broker}_key is its key, that both "
                f"are readable PEM files, and that {broker}_key_password is right",
            ) from None
    return context


def _fault(name: str, message: str) -> InputError:
    return InputError([Fault("", name, message)])


def _address(value: object) -> Address:
    found = _ADDRESS.fullmatch(str(value))
    if not found or int(found["port"]) > 65535:
        raise ValueError("is not HOST:PORT. Write it like localhost:9092, with no scheme or user")
    host = found["ipv6"] or found["host"]
    try:
        host.encode("idna")
    except UnicodeError:
        raise ValueError("has a host name with an empty or overlong part. Check it") from None
    return Address(host, int(found["port"]))


def _with_port(address: Address) -> Address:
    if not address.port:
        raise ValueError("has port 0. Give the broker's port")
    return address


def _split(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value


def _matching(pattern: str, remedy: str) -> AfterValidator:
    def check(value: str) -> str:
        if not re.fullmatch(pattern, value):
            raise ValueError(remedy)
        return value

    return AfterValidator(check)


Several = Annotated[tuple[T, ...], BeforeValidator(_split)]
"""A TOML list, or text with commas."""
Text = Name
Seconds = Annotated[float, Field(gt=0, le=86_400)]
ListenAddress = Annotated[Address, PlainValidator(_address), PlainSerializer(str)]
ServerAddress = Annotated[ListenAddress, AfterValidator(_with_port)]
KafkaName = Annotated[
    Text, _matching(r"[A-Za-z0-9._-]+", "is not a Kafka name. Use letters, digits and . _ -")
]
MqttTopic = Annotated[
    Text, _matching(r"[^+#]*[^+#/]", "is not a plain MQTT topic. Leave out + and # and a final /")
]
MqttFilter = Annotated[
    Text,
    _matching(
        r"(([^+#/]*|\+)/)*([^+#/]*|\+|#)",
        "is not an MQTT topic filter. Use + for a whole level, and # only for the last",
    ),
]

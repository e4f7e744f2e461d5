"""Each secured mode, end to end. Every command builds its clients from the same settings."""

import pytest

from tailswap_daemon.service.errors import TransportError
from tailswap_daemon.service.kafka.topics import create_topics
from tailswap_daemon.settings import Settings
from tests.support.commands import Command
from tests.support.servers import wait_for

MECHANISMS = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]
WRONG_PASSWORD = "wr0ng-Xq7"


def credentials(broker, server, mode, security):
    settings = {broker: server.secured[mode]}
    if "tls" in mode:
        settings[f"{broker}_ca"] = security.ca
    if mode == "mtls":
        settings[f"{broker}_certificate"] = security.client_certificate
        settings[f"{broker}_key"] = security.client_key
    if "sasl" in mode or broker == "mqtt":
        settings[f"{broker}_username"] = security.username
        settings[f"{broker}_password"] = security.password
    return settings


@pytest.mark.parametrize(
    ("kafka_mode", "mechanism", "mqtt_mode"),
    [("tls", None, "tls"), ("mtls", None, "mtls")]
    + [(mode, mechanism, "tls") for mode in ("sasl", "sasltls") for mechanism in MECHANISMS],
)
async def test_an_event_crosses_secured_brokers(bench, security, kafka_mode, mechanism, mqtt_mode):
    settings = credentials("kafka", bench.kafka, kafka_mode, security)
    settings |= credentials("mqtt", bench.mosquitto, mqtt_mode, security)
    async with bench.running("mqtt", "input", kafka_sasl=mechanism, **settings):
        await bench.publish("events/ramp", b"through")
        assert len(await bench.input_until(b"through")) == 1


@pytest.mark.parametrize("mechanism", MECHANISMS)
async def test_kafka_refuses_a_wrong_password_which_no_log_shows(
    kafka, security, prefix, caplog, mechanism
):
    settings = credentials("kafka", kafka, "sasltls", security)
    settings |= {"kafka_sasl": mechanism, "kafka_password": WRONG_PASSWORD}
    with pytest.raises(TransportError) as caught:
        await create_topics(Settings(topic_prefix=prefix, **settings))
    said = f"{caught.value} {caplog.text}"
    assert "Authentication failed" in said
    assert WRONG_PASSWORD not in said


@pytest.mark.parametrize("fault", ["another authority", "another name", "no certificate"])
async def test_tls_to_kafka_is_verified_both_ways(kafka, security, prefix, caplog, fault):
    settings = credentials("kafka", kafka, "tls", security) | {
        "another authority": {"kafka_ca": security.other_ca},
        "another name": {"kafka": kafka.secured["tls"].replace("127.0.0.1", "localhost")},
        "no certificate": {"kafka": kafka.secured["mtls"]},
    }[fault]  # fmt: skip
    with pytest.raises(TransportError) as caught:
        await create_topics(Settings(topic_prefix=prefix, **settings))
    if fault != "no certificate":
        assert "certificate verify failed" in f"{caught.value} {caplog.text}"


@pytest.mark.parametrize("fault", ["Not authorized", "certificate verify failed"])
async def test_a_refusal_at_the_mqtt_broker_is_logged_with_its_reason(
    bench, security, caplog, fault
):
    settings = credentials("mqtt", bench.mosquitto, "tls", security)
    settings["mqtt_password"] = WRONG_PASSWORD
    if "certificate" in fault:
        settings["mqtt_ca"] = security.other_ca

    def logged():
        return str([(r.getMessage(), getattr(r, "fields", "")) for r in caplog.records])

    async with bench.running(**settings):
        await bench.until(lambda: fault in logged())
    assert WRONG_PASSWORD not in logged()


def test_the_daemon_restores_over_sasl_and_tls_and_logs_no_secret(
    tmp_path, kafka, mosquitto, security, prefix
):
    settings = credentials("kafka", kafka, "sasltls", security)
    settings |= credentials("mqtt", mosquitto, "mtls", security)
    settings |= {"kafka_sasl": "PLAIN", "topic_prefix": prefix, "group": prefix, "partitions": 1}
    settings |= {"mqtt_client_id": prefix, "http_token": security.password, "workers": 1}
    config = tmp_path / "tailswap.toml"
    config.write_text("".join(f'{name} = "{value}"\n' for name, value in settings.items()))
    words = ["serve", "--config", config, "--http", "127.0.0.1:0", "--log-level", "debug"]
    with Command(tmp_path, words, '"restored"') as daemon:
        wait_for(lambda: 'is up","link":"mqtt"' in daemon.log.read_text(), "the bridge")
        daemon.stop()
    assert security.password not in daemon.log.read_text()

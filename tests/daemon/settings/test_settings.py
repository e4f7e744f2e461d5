import argparse
import subprocess
import traceback
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailswap_daemon.settings import Settings
from tailswap_daemon.settings.groups import KafkaSettings
from tailswap_daemon.settings.sources import add_settings_options, load_settings
from tailswap_solver import InputError

SECRET = "s3cret-Xq7"


def load(*words, groups=(), **environment):
    parser = argparse.ArgumentParser()
    add_settings_options(parser, *groups)
    return load_settings(parser.parse_args([str(word) for word in words]), environment)


def refusal(*words, **environment):
    with pytest.raises(InputError) as caught:
        load(*words, **environment)
    assert SECRET not in "".join(traceback.format_exception(caught.value, limit=0))
    return str(caught.value)


@pytest.fixture
def toml(tmp_path):
    def write(text):
        (tmp_path / "tailswap.toml").write_text(text)
        return tmp_path / "tailswap.toml"

    return write


def test_flags_override_variables_which_override_the_file(toml):
    file = toml('group = "file"\ntopic_prefix = "file"\ntime_limit = 5\nkafka_tls = true')
    settings = load(
        *("--group", "flag", "--no-kafka-tls"),
        TAILSWAP_CONFIG=str(file),
        TAILSWAP_GROUP="variable",
        TAILSWAP_TOPIC_PREFIX="variable",
        TAILSWAP_TIME_LIMIT="",
    )
    assert (settings.group, settings.topic_prefix, settings.time_limit) == ("flag", "variable", 5)
    assert settings.kafka_tls is False
    assert (settings.clock, str(settings.http)) == ("wall", "127.0.0.1:8080")


@pytest.mark.parametrize("text", ['["a:1", "[::1]:2"]', '"a:1, [::1]:2"'])
def test_a_list_is_a_toml_list_or_text_with_commas(toml, text):
    client = load("--config", toml(f"kafka = {text}")).kafka_client()
    assert client["bootstrap_servers"] == ["a:1", "[::1]:2"]


def test_paths_in_a_file_start_from_its_folder(toml, tmp_path):
    (tmp_path / "token").write_text(f"{SECRET}\r\n")
    settings = load("--config", toml('\ufeffhttp_token_file = "token"\nmodel = "tree.json"'))
    assert settings.http_token.get_secret_value() == SECRET
    assert settings.model == tmp_path / "tree.json"
    assert SECRET not in f"{settings!r} {settings} {settings.model_dump()}"


def test_a_secret_in_a_variable_overrides_a_file_that_is_not_there(toml):
    settings = load("--config", toml('http_token_file = "absent"'), TAILSWAP_HTTP_TOKEN=SECRET)
    assert settings.http_token.get_secret_value() == SECRET


def test_a_command_reads_only_the_groups_that_it_uses(toml):
    file = toml('kafka = "a:1"\nhttp_token_file = "only the daemon may read this"')
    assert load("--config", file, groups=[KafkaSettings]).http_token is None


def test_every_fault_is_told_at_once_where_it_was_written(toml):
    file = toml("time_limt = 3\nthreads = true\n[kafka]\ntls = true")
    assert set(refusal("--config", file, "--clock", "sun", TAILSWAP_GAP="2").splitlines()) == {
        f'{file}: time_limt: is not a setting. Did you mean "time_limit"?',
        f"{file}: threads: cannot be true or false. Give it a value",
        f"{file}: kafka: is a table. Write every setting at the top level",
        "--clock: should be 'wall' or 'events'",
        "TAILSWAP_GAP: should be less than 1",
    }


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"--kafka-password {SECRET}", "Use --kafka-password-file or TAILSWAP_KAFKA_PASSWORD"),
        (f"--http-token-file {SECRET}", "--http-token-file: the file cannot be read"),
        (f"--mqtt mqtt://me:{SECRET}@broker:1883", "--mqtt: is not HOST:PORT"),
        ("--kafka broker", "--kafka: is not HOST:PORT"),
        ("--kafka broker:0", "has port 0"),
        ("--kafka a..b:1", "empty or overlong part"),
        ("--http localhost:65536", "--http: is not HOST:PORT"),
        ("--time-limit nan", "--time-limit: should be a finite number"),
        ("--time-limit 0", "--time-limit: should be greater than 0"),
        ("--topic-prefix a/b", "is not a Kafka name"),
        ("--mqtt-topics a/#/b", "is not an MQTT topic filter"),
        ("--mqtt a:1 --mqtt-proposals a/+", "is not a plain MQTT topic"),
        ("--mqtt-proposals plans", "mqtt: is missing, and mqtt_proposals needs it"),
        ("--kafka-sasl PLAIN --kafka-username me", "kafka_password: is missing"),
        ("--message-topic tailswap.events", "is one of the daemon's own topics"),
        ("--kafka-ca absent.pem", "--kafka-ca: there is no such file"),
        ("--config absent.toml", "absent.toml: the file cannot be read"),
    ],
)
def test_a_bad_flag_is_named_and_its_value_is_not(words, message):
    assert message in refusal(*words.split())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"http_token = {SECRET}", "is not TOML at line 1"),
        (f'http_token = ["{SECRET}"]', "http_token: should be a valid string"),
        (f'http_token = "{SECRET}"\nhttp_token_file = "x"', "Keep one"),
        ('http_token = ""', "is empty"),
        (f'kafka_password = "{SECRET}"', "kafka_sasl: is missing"),
        (f'mqtt_password = "{SECRET}"', "mqtt_username: is missing"),
        ("#" * (2 << 20), "over 1 MiB"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_explained_without_its_secrets(toml, text, message):
    assert message in refusal("--config", toml(text))


def test_a_misspelt_variable_is_refused_but_those_of_kubernetes_are_not():
    assert "Did you mean TAILSWAP_KAFKA_PASSWORD?" in refusal(TAILSWAP_KAFKA_PASWORD=SECRET)
    links = {"TAILSWAP_PORT": "x", "TAILSWAP_SERVICE_HOST": "x", "TAILSWAP_KAFKA_PORT": "x"}
    assert load(**links) == Settings()


def test_certificates_are_checked_at_start(security):
    assert "kafka_ca: cannot be read" in refusal("--kafka-ca", security.client_key)
    assert "mqtt_certificate: is missing" in refusal("--mqtt-key", security.client_key)
    mismatched = ["--kafka-certificate", security.ca, "--kafka-key", security.client_key]
    assert "cannot be loaded with its key" in refusal(*mismatched)


def test_an_encrypted_key_needs_its_password_and_never_prompts(security, tmp_path):
    key = tmp_path / "key"
    encrypt = ["openssl", "pkey", "-aes128", "-passout", f"pass:{SECRET}"]
    subprocess.run([*encrypt, "-in", security.client_key, "-out", key], check=True)
    words = ["--kafka", "a:1", "--kafka-certificate", security.client_certificate]
    words += ["--kafka-key", key]
    assert "kafka_key_password" in refusal(*words)
    client = load(*words, TAILSWAP_KAFKA_KEY_PASSWORD=SECRET).kafka_client()
    assert client["security_protocol"] == "SSL"


@given(st.sampled_from(sorted(Settings.model_fields)), st.text(), st.text())
def test_any_value_is_taken_or_refused_without_being_shown(name, before, after):
    try:
        load(**{f"TAILSWAP_{name.upper()}": before + SECRET + after})
    except InputError as error:
        assert SECRET not in str(error)
        assert name in str(error).lower()


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[3] / "docs/settings.md").read_text()
    assert [name for name in Settings.model_fields if f"| `{name}` |" not in manual] == []

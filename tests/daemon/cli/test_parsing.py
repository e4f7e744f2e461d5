import pytest

from tailswap_daemon.cli import main

SECRET = "s3cret-Xq7"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bridge --http-token {}", "would show in the list of processes"),
        ("bridge --mqtt-pasword {}", "is not an option. Did you mean --mqtt-password?"),
        ("bridge --mqtt-pasword={}", "--mqtt-pasword is not an option"),
        ("bridge --mqtt-pass={}", "could be any of --mqtt-password, "),
        ("bridge --mqtt-password{}", "word 2 is not an option"),
        ("bridge -P{}", "word 2 is not an option"),
        ("bridge --mqtt-tls={}", "takes no value"),
        ("bridge --mqtt-username me {}", "word 4 is one argument too many"),
        ("check --http-token {}", "--http-token is not an option"),
        ("--http-token {} serve", "--http-token is not an option"),
        ("TAILSWAP_HTTP_TOKEN={} serve", "not a command"),
        ("-- {}", "not a command"),
        ("slove {}", "Did you mean solve?"),
    ],
)
def test_a_mistake_is_explained_without_the_word_that_may_be_a_secret(capsys, line, message):
    with pytest.raises(SystemExit) as ended:
        raise SystemExit(main(line.format(SECRET).split()))
    said = "".join(capsys.readouterr())
    assert ended.value.code == 2
    assert message in said
    assert SECRET not in said


def test_a_flag_may_still_be_shortened_or_joined_to_its_value(capsys):
    assert main(["bridge", "--topic-pre=trial"]) == 2
    assert "Add --kafka" in capsys.readouterr().err

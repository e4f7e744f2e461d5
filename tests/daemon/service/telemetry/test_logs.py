import json
import logging
import subprocess
import sys

from tailswap_daemon.service.telemetry import logs

FLOOD = """
from tailswap_daemon.service.telemetry import logs
with logs.to_standard_error("info"):
    for _ in range(10_000):
        logs.info("x" * 1000)
"""


def test_any_text_is_a_value_on_one_line_and_nothing_is_lost_at_the_end(capfd):
    with logs.to_standard_error("info"):
        logs.info("100% sure", network='a"\n深圳', file="caf\udce9")
        logs.each(logging.INFO, "event", [{"id": "1"}, {"id": "2"}])
        logs.each(logging.DEBUG, "event", [{"id": "3"}])
        try:
            raise ValueError("broken")
        except ValueError:
            logs.defect("failed")
    first, one, two, failed = map(json.loads, capfd.readouterr().err.splitlines())
    assert (first["message"], first["network"]) == ("100% sure", 'a"\n深圳')
    assert first["file"] == "caf\\udce9"
    assert (one["id"], two["id"], two["level"]) == ("1", "2", "info")
    assert failed["traceback"].endswith("ValueError: broken")


def test_a_log_that_nobody_reads_holds_up_neither_the_work_nor_the_exit():
    with subprocess.Popen([sys.executable, "-c", FLOOD], stderr=subprocess.PIPE) as process:
        try:
            assert process.wait(120) == 0
        finally:
            process.kill()

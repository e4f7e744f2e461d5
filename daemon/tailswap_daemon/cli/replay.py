"""`tailswap replay`: a file of events through the daemon's core, with no broker."""

import argparse
import sys
from pathlib import Path

from tailswap_daemon.app.replay import Driver, planner_for
from tailswap_daemon.cli import own_files
from tailswap_daemon.cli.outputs import Output, Write, claim, events_file
from tailswap_daemon.cli.quiet import silenced_stdout
from tailswap_daemon.intake.event_files import read_events
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.settings import add_settings_options, load_settings
from tailswap_daemon.settings.groups import PolicySettings, SolverSettings
from tailswap_solver import InputError
from tailswap_solver.internal import did_you_mean, quote, to_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("events", help="a file with one event a line, or - for standard input")
    parser.add_argument(
        "--export", type=Path, metavar="PROBLEM", help="write the final state as a problem"
    )
    parser.add_argument(
        "--network", help="the network to export; by default main, or else the first one loaded"
    )
    parser.epilog = "Writes each output event as a line. Exits 0 even if inputs were rejected."
    add_settings_options(parser, SolverSettings, PolicySettings)


def run(arguments: argparse.Namespace) -> int:
    settings = load_settings(arguments)
    inputs = (events_file(arguments.events), arguments.config, settings.model)
    write = claim([Output(arguments.export, own_files.problem)], inputs, prints=True)
    recommend = silenced_stdout()(planner_for(settings.solving()))
    driver = Driver(recommend, settings.policy(), _warn_of_defect)
    for output in driver.run(read_events(arguments.events)):
        sys.stdout.buffer.write(output.to_bytes() + b"\n")
        sys.stdout.buffer.flush()
    for name, schedule in driver.schedules.items():
        if waiting := schedule.counts()["waiting"]:
            _say(
                f"{waiting} of {name}'s events still wait for something unknown. "
                f"A clock.ticked {settings.wait_minutes} minutes on would reject them, and say why"
            )
    if arguments.export:
        _export(driver.schedules, arguments.network, arguments.export, write)
    return 0


def _export(
    schedules: dict[str, LiveSchedule], wanted: str | None, path: Path, write: Write
) -> None:
    loaded = [name for name, schedule in schedules.items() if schedule.loaded]
    if wanted and wanted not in loaded:
        remedy = did_you_mean(wanted, loaded, "Check the events' subject")
        raise InputError(f"--network: no schedule was loaded for {quote(wanted)}. {remedy}")
    if not loaded:
        _say(f"no schedule was loaded, so {path} is not written")
        return
    name = wanted or ("main" if "main" in loaded else loaded[0])
    if not wanted and len(loaded) > 1:
        _say(f"exporting {name}, of {len(loaded)} networks. --network chooses another")
    write([(path, to_text(schedules[name].problem()).encode())])


def _warn_of_defect(error: Exception) -> None:
    _say(f"carrying on after a failure: {error!r}")


def _say(text: str) -> None:
    print(f"tailswap: {text}", file=sys.stderr)

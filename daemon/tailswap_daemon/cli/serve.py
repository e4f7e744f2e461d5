"""`tailswap serve`: the daemon, on Kafka."""

import argparse
import asyncio
import gc
import os
import signal
import threading
from importlib import import_module

from tailswap_daemon.app.http import serve_http
from tailswap_daemon.service.core import Service
from tailswap_daemon.service.kafka import KafkaTransport
from tailswap_daemon.service.telemetry import logs
from tailswap_daemon.settings import Settings, add_settings_options, load_settings
from tailswap_solver import TailswapError

_EXIT_SECONDS = 9


def configure(parser: argparse.ArgumentParser) -> None:
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = load_settings(arguments)
    settings.kafka_client()
    # A full collection stops the event loop, so spare it the libraries, and make it rarer.
    gc.freeze()
    gc.set_threshold(20_000)
    with logs.to_standard_error(settings.log_level):
        try:
            asyncio.run(_serve(settings))
        except ExceptionGroup as group:
            raise _first_of_ours(group) from None
        logs.info("stopped")
    return 0


async def _serve(settings: Settings) -> None:
    service = Service(settings, KafkaTransport(settings))
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, _begin_to_stop, stop)
    async with serve_http(service) as url, asyncio.TaskGroup() as tasks:
        logs.info("serving", url=url, topic_prefix=settings.topic_prefix, clock=settings.clock)
        bridge = tasks.create_task(_bridge(service))
        await service.run(stop)
        bridge.cancel()


async def _bridge(service: Service) -> None:
    if service.settings.mqtt or service.settings.message_topic:
        module = await asyncio.to_thread(import_module, "tailswap_daemon.bridge")
        await module.run_bridge(service.settings, service.metrics.registry)


def _begin_to_stop(stop: asyncio.Event) -> None:
    logs.info("stopping")
    stop.set()
    # Whatever is still stuck by then is a crash, which loses nothing either.
    timer = threading.Timer(_EXIT_SECONDS, os._exit, [1])
    timer.daemon = True
    timer.start()


def _first_of_ours(group: ExceptionGroup[Exception]) -> Exception:
    """A refusal to start, out of the task groups that wrapped it."""
    error: Exception | None = group.subgroup(TailswapError)
    while isinstance(error, ExceptionGroup):
        error = error.exceptions[0]
    return error or group

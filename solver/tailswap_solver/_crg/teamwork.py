"""The tree proves and the neighbourhoods find plans: side by side on two cores, in turn on one."""

import math
import threading
import time
from concurrent.futures import Executor, ThreadPoolExecutor

from tailswap_solver._crg.neighbourhoods import Neighbourhoods
from tailswap_solver._crg.search import Search

# Most solves are over by then, and give the same plan every time if the tree works alone.
_HEAD_START = 0.7
_SHARE_OF_ONE_CORE = 0.3
_FIRST_SECONDS = 6.0
_WORTH_A_PLUNGE = 15.0


def run_both(search: Search, neighbourhoods: Neighbourhoods, threads: int) -> None:
    if threads < 2:
        _in_turn(search, neighbourhoods, _SHARE_OF_ONE_CORE * threads)
        return
    done = threading.Event()

    effort = search.effort
    began = time.perf_counter()

    def improve_until(end: float) -> None:
        while neighbourhoods.wanted and not done.is_set() and time.perf_counter() < end:
            neighbourhoods.improve(done.is_set)

    def help_out(spare_core: Executor) -> None:
        done.wait(0 if neighbourhoods.has_first_part else _HEAD_START)
        if neighbourhoods.big:
            # Only the root sees long chains of swaps, so it gets both cores until it has plunged.
            improve_until(began + _FIRST_SECONDS)
            if effort.seconds_left > _WORTH_A_PLUNGE:
                effort.spare_core = spare_core
                search.planned.wait()
                effort.spare_core = None
        improve_until(math.inf)

    with ThreadPoolExecutor(2, "tailswap-solver") as executor:
        helper = executor.submit(help_out, executor)
        try:
            while not search.finished:
                search.step()
        finally:
            done.set()
            search.planned.set()
            helper.result()


def _in_turn(search: Search, neighbourhoods: Neighbourhoods, share: float) -> None:
    def stop() -> bool:
        search.effort.poll()
        return False

    if share and neighbourhoods.big and neighbourhoods.has_first_part:
        # The root of a big network is one long step, which a short limit may not outlast.
        end = time.perf_counter() + min(_FIRST_SECONDS, search.effort.seconds_left / 2)
        while neighbourhoods.wanted and time.perf_counter() < end:
            neighbourhoods.improve(stop)
            search.effort.poll()
    began = time.perf_counter() + _HEAD_START
    spent = 0.0
    while not search.finished:
        now = time.perf_counter()
        if neighbourhoods.wanted and spent < share * (now - began):
            neighbourhoods.improve(stop)
            spent += time.perf_counter() - now
            search.effort.poll()
        else:
            search.step()

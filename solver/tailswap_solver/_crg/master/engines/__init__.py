"""The engines that solve an LP by the simplex method. Both are CBC's; they differ in the way in."""

from tailswap_solver._crg.master.engines.clp import ClpEngine, clp_library
from tailswap_solver._crg.master.engines.interface import Engine
from tailswap_solver._crg.master.engines.python_mip import MipEngine


def fastest_engine() -> Engine:
    library = clp_library()
    return ClpEngine(library) if library else MipEngine()

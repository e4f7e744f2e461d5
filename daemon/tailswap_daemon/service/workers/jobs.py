"""What a worker process runs, and the warm starts that it keeps between jobs."""

from collections import OrderedDict

from tailswap_daemon.live import Job
from tailswap_daemon.planning import Planner, Recommendation, SolveSettings
from tailswap_daemon.service.workers.worker import Control
from tailswap_ml.internal import load_solver

_WARM_NETWORKS = 64

_planners: OrderedDict[str, tuple[object, Planner]] = OrderedDict()


def warm_up() -> None:
    """Load or compile the solver now, so that a solve's deadline need not allow for it."""
    load_solver()


def solve(control: Control, job: Job, settings: SolveSettings) -> Recommendation:
    load, planner = _planners.pop(job.network, (job.load, Planner()))
    _planners[job.network] = job.load, planner
    if len(_planners) > _WARM_NETWORKS:
        _planners.popitem(last=False)
    if load != job.load:
        planner.forget()
    planner.settings = settings
    return planner.recommend(
        job.problem,
        start_plan=job.start_plan,
        on_better=control.report,
        should_stop=control.should_stop,
    )

"""The master LP solved roughly and cheaply, a few gradient steps between rounds of pricing.

Far from the optimum there is no use in an exact solution of a master that the next round will
change. This brings the duals, the columns and the rows near enough to branch on, or for the
simplex method to finish.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import saddle
from tailswap_solver._crg.master import Master
from tailswap_solver._crg.network import Array, Network, renumbering
from tailswap_solver._crg.pool import Pool
from tailswap_solver._crg.pricing import Priced
from tailswap_solver._crg.rows import CAPACITY, entries
from tailswap_solver._crg.trust import TrustRegion

_IDLE_ROUNDS = 12
_STEPS = 80
_DUAL_WEIGHT = 20.0


class Blend(NamedTuple):
    """A fractional solution: paths, by their serials in the pool, and shares of their owners."""

    serials: Array
    shares: Array


class Ascent:
    def __init__(self, network: Network, pool: Pool, master: Master, trust: TrustRegion) -> None:
        self._network = network
        self._pool = pool
        self._master = master
        self._trust = trust
        self._demands = master.demands[pool.owner_rows]
        self._linking = np.r_[0 : pool.covers, pool.owner_rows.stop : pool.offset]
        self.paths = self.rows = self._path_idle = self._row_idle = np.zeros(0, np.int64)
        self._shares: Array = np.zeros(0)
        self.headroom = np.inf
        """The value that the duals could reach in the last box, if pricing found nothing new."""

    @property
    def blend(self) -> Blend:
        used = self._shares > 0
        return Blend(self._pool.serials[self.paths[used]], self._shares[used])

    def used(self) -> tuple[Array, Array]:
        """The paths in use, and their amounts."""
        used = self._shares > 1e-3
        owners = self._pool.paths.heads["owner"][self.paths[used]]
        return self.paths[used], self._shares[used] * self._demands[owners]

    def blend_of(self, paths: Array, amounts: Array) -> Blend:
        owners = self._pool.paths.heads["owner"][paths]
        return Blend(self._pool.serials[paths], amounts / np.maximum(self._demands[owners], 1))

    def start(self, blend: Blend, duals: Array) -> None:
        self.paths, present = self._pool.find(blend.serials)
        self._shares = blend.shares[present]
        self._path_idle = np.zeros_like(self.paths)
        kinds = self._pool.rows.heads["kind"]
        standing = self._master.rows[kinds[self._master.rows] != CAPACITY]
        self.rows = np.union1d(standing, np.flatnonzero(duals[self._pool.offset :]))
        self._row_idle = np.zeros_like(self.rows)
        self.headroom = np.inf

    def take_paths(self, priced: Priced) -> None:
        near = priced.regrets < self._trust.per_flight
        active = (self._shares > 0) | near[self.paths]
        idle = np.where(active, 0, self._path_idle + 1)
        near[priced.paths] = True
        kept = idle < _IDLE_ROUNDS
        fresh = np.setdiff1d(np.flatnonzero(near), self.paths[kept], assume_unique=True)
        paths = np.concatenate([self.paths[kept], fresh])
        none = np.zeros_like(fresh)
        order = np.argsort(self._pool.paths.heads["owner"][paths], kind="stable")
        self.paths = paths[order]
        self._shares = np.concatenate([self._shares[kept], none])[order]
        self._path_idle = np.concatenate([idle[kept], none])[order]

    def take_rows(self, broken: Array, duals: Array) -> None:
        pool = self._pool
        idle = np.full(len(pool.rows.heads), _IDLE_ROUNDS + 1)
        active = duals[pool.offset + self.rows] > 0
        active |= pool.rows.heads["kind"][self.rows] != CAPACITY
        idle[self.rows] = np.where(active, 0, self._row_idle + 1)
        idle[broken] = 0
        self.rows = np.flatnonzero(idle <= _IDLE_ROUNDS)
        self._row_idle = idle[self.rows]

    def step(self, duals: Array) -> Array:
        """Moves the shares, and returns the next duals."""
        pool = self._pool
        trust = self._trust
        rows = np.concatenate([self._linking, pool.offset + self.rows])
        before = duals[rows]
        widths = trust.widths()[rows]
        lp = self._linear_programme(rows, before, widths)
        weight = _DUAL_WEIGHT * trust.per_flight * trust.scale**0.5
        self._shares, after, self.headroom = saddle.improve(
            lp, self._shares, before, weight, _STEPS
        )
        unlisted = np.ones(len(self._demands), bool)
        unlisted[pool.paths.heads["owner"][self.paths]] = False
        self.headroom += (self._master.unserved_costs[pool.owner_rows] * self._demands)[
            unlisted
        ].sum()
        after[np.abs(after) < 1e-5 * widths] = 0
        trust.note_moves(rows, after - before, widths)
        moved = np.zeros(len(duals))
        moved[rows] = after
        return moved

    def _linear_programme(self, rows: Array, before: Array, widths: Array) -> saddle.Saddle:
        lowest = before - widths
        highest = before + widths
        pool = self._pool
        master = self._master
        heads = pool.paths.heads[self.paths]
        demands = self._demands[heads["owner"]]
        renumbered = renumbering(rows, pool.offset + len(pool.rows.heads))
        matrix = entries(self._network, pool.index(self.rows), pool.paths, self.paths, renumbered)
        matrix.values[:] *= np.repeat(demands, np.diff(matrix.starts))
        starts = np.flatnonzero(np.diff(heads["owner"], prepend=-1))
        lowest[pool.covers :] = lowest[pool.covers :].clip(0)
        linking = len(self._linking)
        highest[:linking] = np.minimum(highest[:linking], master.unserved_costs[self._linking])
        return saddle.Saddle(
            matrix,
            costs=heads["cost"] * demands,
            owners=np.append(starts, len(heads)),
            unserved=(master.unserved_costs[pool.owner_rows] * self._demands)[
                heads["owner"][starts]
            ],
            floors=np.concatenate(
                [master.demands[self._linking], pool.rows.heads["floor"][self.rows]]
            ),
            lowest=np.minimum(lowest, highest),
            highest=highest,
        )

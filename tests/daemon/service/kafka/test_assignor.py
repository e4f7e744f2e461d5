from hypothesis import given
from hypothesis import strategies as st

from tailswap_daemon.service.kafka.assignor import Claim, spread


def test_a_standby_that_joins_gets_only_empty_partitions():
    shares = spread(range(6), {"new": Claim(), "old": Claim(1, range(6), [5])})
    assert 5 in shares["old"]
    assert len(shares["new"]) == 2


def test_one_that_was_frozen_has_lost_its_claims():
    shares = spread([0], {"frozen": Claim(3, [0], [0]), "successor": Claim(4, [0], [0])})
    assert shares == {"frozen": [], "successor": [0]}


@given(st.lists(st.tuples(st.integers(0, 3), st.booleans()), min_size=1), st.integers(1, 5))
def test_shares_are_whole_balanced_and_stable(layout, members):
    def claims(owned):
        return {
            name: Claim(1, share, [p for p in share if layout[p][1]])
            for name, share in owned.items()
        }

    partitions = range(len(layout))
    before = {str(m): [p for p in partitions if layout[p][0] == m] for m in range(members)}
    shares = spread(partitions, claims(before))
    assert sorted(p for share in shares.values() for p in share) == list(partitions)
    held = {p for claim in claims(before).values() for p in claim.occupied}
    loads = [len(held.intersection(share)) for share in shares.values()]
    assert max(loads) - min(loads) <= 1
    settled = spread(partitions, claims(shares))
    again = spread(partitions, claims(settled))
    assert {name: set(share) for name, share in again.items()} == {
        name: set(share) for name, share in settled.items()
    }

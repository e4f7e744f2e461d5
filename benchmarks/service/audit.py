"""What the topics must show after any run, whatever went wrong in it."""

from collections import Counter, defaultdict

import orjson

from tailswap_daemon.events import Event, parse_event
from tailswap_daemon.live import rebuild
from tailswap_daemon.service.partition.state import records_by_network
from tailswap_daemon.service.transport import partition_of


def audit(rig):
    """Compare the state and the outputs with an undisturbed replay. Stop the daemons first."""
    inputs, unreadable = read_inputs(rig)
    plans, rejected = rig.outputs("plans"), rig.outputs("rejected")
    repeats = Counter((event["subject"], event["id"]) for event in plans + rejected)
    assert max(repeats.values()) == 1, f"an output is repeated: {repeats.most_common(1)}"
    decisions = Counter(
        (event["type"], event["data"]["id"])
        for event in plans
        if event["type"] in ("tailswap.plan.proposed", "tailswap.plan.committed")
    )
    assert max(decisions.values()) == 1, f"a plan is repeated: {decisions.most_common(1)}"
    refused = {event["id"] for event in rejected if event["id"].startswith("input/")}
    assert refused == unreadable, f"unreadable input and rejections differ: {refused ^ unreadable}"
    stored = records_by_network({key: value for (_, key), value in rig.state().items()})
    assert stored.keys() == inputs.keys(), f"networks differ: {stored.keys() ^ inputs.keys()}"
    for network, events in inputs.items():
        outputs = [event for event in plans if event["subject"] == network]
        replayed = rebuild(network, events, outputs, rig.settings.policy()).records()
        _compare(network, stored[network], replayed)
    return Counter(event["type"].removeprefix("tailswap.") for event in plans + rejected)


def read_inputs(rig):
    """Each network's events in the order of its own partition, and the places of the rest."""
    inputs, unreadable = defaultdict(list), set()
    passed_on, arrived = Counter(), Counter()
    for record in rig.records("events"):
        event = parse_event(record.value or b"")
        subject = event.subject
        if subject and partition_of(subject.encode(), rig.partitions) != record.partition:
            passed_on[record.value] += 1
            continue
        arrived[record.value] += 1
        if isinstance(event, Event) or subject in inputs:
            inputs[subject].append(event)
        if not isinstance(event, Event):
            unreadable.add(f"input/{record.partition}/{record.offset}")
    assert not passed_on - arrived, "a record on the wrong partition was not passed on"
    return inputs, unreadable


def _compare(network, stored, replayed):
    for key in sorted(stored.keys() | replayed.keys()):
        ours, theirs = (orjson.loads(each.get(key, b"null")) for each in (stored, replayed))
        assert ours == theirs, f"{network}: {key} is stored as\n{ours}\nand replays as\n{theirs}"

"""What a controller has decided outlives the daemon."""

from tailswap_solver import parse_problem, to_data
from tests.support.audit import replayed_state, stored_state
from tests.support.operations import event, grounding, night
from tests.support.problems import as_scheduled
from tests.support.rig import Rig
from tests.support.servers import wait_for


def test_a_dearer_option_stays_in_force_after_a_restart(kafka, tmp_path):
    day = night(disruptions=[grounding("T2", 0, 2000)])
    dearer = as_scheduled(parse_problem(day), cancel=["F3", "F4"], route={"TRANSFER": []})
    with Rig(kafka, tmp_path, partitions=1) as rig:
        daemon = rig.start().wait_until_ready()
        rig.send(loaded := event(0, "schedule.loaded", day))
        made_for = rig.wait_for_proposal(loaded)["made_for"]
        rig.send(event(1, "plan.submitted", {"plan": to_data(dearer)}, made_for=made_for))
        wait_for(lambda: rig.outputs(type="plan.committed"), "the option to go into force")
        daemon.kill()
        daemon = rig.start()
        wait_for(lambda: daemon.logged("solved"), "a solve of the restored state", 240)
        # Only a request brings the cheaper plan back, and its answer follows any other.
        rig.send(request := event(2, "solve.requested"))
        answer = rig.wait_for_proposal(request)
        assert "reinstate" in {action["type"] for action in answer["actions"]}
        proposals = [each["data"] for each in rig.outputs(type="plan.proposed")]
        assert {each["based_on"]["id"] for each in proposals} == {loaded["id"], request["id"]}
        assert daemon.terminate() == 0
        assert stored_state(rig) == replayed_state(rig)

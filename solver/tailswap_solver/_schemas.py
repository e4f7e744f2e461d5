"""The published JSON Schemas. Rewrite them with `python -m tailswap_solver._schemas FOLDER`."""

import json
import sys
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from tailswap_solver._plan import Plan
from tailswap_solver._problem import Problem


class UntitledSchema(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schemas() -> dict[str, dict[str, Any]]:
    """Each schema by its file's name."""
    problem = _schema(Problem)
    plan = _schema(Plan)
    kinds = problem["properties"]["disruptions"]["items"].pop("discriminator")["mapping"]
    for reference in kinds.values():
        # In Python the class says which type of disruption it is; in a file, only this field.
        problem["$defs"][reference.rpartition("/")[2]]["required"].append("type")
    plan["$defs"]["PlannedFlight"]["anyOf"] = [
        {"properties": {"cancelled": {"const": True}}, "required": ["cancelled"]},
        {"required": ["aircraft", "departure", "arrival"]},
    ]
    return {"problem.schema.json": problem, "plan.schema.json": plan}


def _schema(document: type[Problem | Plan]) -> dict[str, Any]:
    schema = document.model_json_schema(schema_generator=UntitledSchema)
    schema["properties"]["$schema"] = {"type": "string"}
    return {"$schema": UntitledSchema.schema_dialect, **schema}


if __name__ == "__main__":
    for name, content in schemas().items():
        Path(sys.argv[1], name).write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")

"""The scenarios that a new plan starts with."""

from ebbtide.core.names import name_key
from ebbtide.core.resources import resource_values
from ebbtide.plan.plan import Plan


def with_library(plan: Plan) -> Plan:
    """Adds those that it lacks. A scenario of the plan's own is left as it is, whatever its name."""
    library = resource_values(f"templates/{plan.settings.institution}-scenarios")
    own = {name_key(name) for name in plan["shocks"].names("scenario").names}
    added = {name: each for name, each in library.items() if name_key(name) not in own}
    shocks = [{"scenario": name, "optional": True} | shock for name, each in added.items() for shock in each["shocks"]]
    notes = [{"scenario": name, "about": each["about"], "basis": each["basis"]} for name, each in added.items()]
    kept = [row for row in plan["scenarios"].rows() if name_key(row["scenario"] or "") not in map(name_key, added)]
    patterns = resource_values(f"templates/{plan.settings.institution}").get("patterns", [])
    lacking = [row for row in patterns if added and plan["patterns"].names("pattern").code(row["pattern"]) is None]
    plan = plan.with_rows("patterns", plan["patterns"].rows() + lacking) if lacking else plan
    return plan.with_rows("shocks", plan["shocks"].rows() + shocks).with_rows("scenarios", kept + notes)

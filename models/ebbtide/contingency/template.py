"""What a new plan starts with: scenarios, roles, limits, indicators, actions and drill scripts."""

from ebbtide.core.resources import resource_values
from ebbtide.plan.plan import Plan
from ebbtide.stress.library import with_library


def filled_from(plan: Plan, resource: str) -> Plan:
    """Fills only the tables that are empty."""
    for table, rows in resource_values(resource).items():
        plan = plan if len(plan[table]) else plan.with_rows(table, rows)
    return plan


def with_template(plan: Plan) -> Plan:
    return filled_from(with_library(plan), f"templates/{plan.settings.institution}")

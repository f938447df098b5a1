"""What a new plan starts with: scenarios, roles, limits, indicators, actions and drill scripts."""

from ebbtide.core.resources import resource_values
from ebbtide.plan.columns import INSURERS
from ebbtide.plan.plan import Plan
from ebbtide.plan.settings import Settings
from ebbtide.stress.library import with_library


def filled_from(plan: Plan, resource: str) -> Plan:
    """Fills only the tables that are empty, and the settings that are at their defaults."""
    tables, settings = resource_values(resource), plan.settings
    given = tables.pop("settings", {})
    plan = plan.with_settings(
        **{k: v for k, v in given.items() if getattr(settings, k) == Settings.model_fields[k].default}
    )
    for table, rows in tables.items():
        plan = plan if len(plan[table]) else plan.with_rows(table, rows)
    return plan


def with_template(plan: Plan) -> Plan:
    plan = filled_from(with_library(plan), f"templates/{plan.settings.institution}")
    return filled_from(plan, "templates/insurer") if plan.settings.institution in INSURERS else plan

"""A plan's settings."""

import unicodedata
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from ebbtide.core.calendars import Timeline, calendar_name
from ebbtide.core.months import EARLIEST_DATE
from ebbtide.core.names import loose_key, name_key, quoted, suggestion
from ebbtide.core.problems import InputError, Problem
from ebbtide.plan.buckets import PRESETS, STANDARD, Edge, checked_edges
from ebbtide.plan.columns import LARGEST_NUMBER

LATEST_AS_OF = date(2099, 12, 31)
LONGEST_HORIZON = 3660
FED_CYCLE = date(1998, 12, 14)  # a computation period ended that Monday (New York Fed Circular 11117)

Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Percent = Annotated[float, Field(ge=0, le=100)]
_SPELLINGS = {
    name_key(name): name for name in ("life_insurer", "pc_insurer", "after_30_days", "by_cost", "only_if_needed")
}


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _match_names(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        known = {name_key(name): name for name in cls.model_fields}
        matched = {known.get(name_key(str(name)), name): value for name, value in given.items()}
        if len(matched) < len(given):
            raise ValueError("a setting is given twice, in two spellings")
        for name, value in matched.items():
            if isinstance(value, bool):
                raise ValueError(f"{name} cannot be true or false")
        return matched


class ReserveSettings(_Section):
    exempt: Amount = 0
    low_tranche: Amount = 0
    low_rate: Percent = 0
    rate: Percent = 0
    carry: float = 0
    method: Literal["carry_over", "band"] = "carry_over"
    cycle: date = FED_CYCLE

    @field_validator("cycle")
    @classmethod
    def _on_a_monday(cls, given: date) -> date:
        if given.weekday():
            raise ValueError("give a Monday on which a computation period ended")
        return given


class Settings(_Section):
    as_of: date = Field(ge=EARLIEST_DATE, le=LATEST_AS_OF, description="The day of the balances, after the close.")
    name: str = Field("", description="The plan's name.")
    currency: str = Field("", description="The currency that totals are in.")
    unit: Literal["ones", "thousands", "millions", "billions"] = Field(
        "ones", description="What the amounts in the tables count. Changing it converts nothing."
    )
    institution: Literal["bank", "life_insurer", "pc_insurer"] = Field("bank", description="The kind of institution.")
    rules: str = Field("basel", description="The rule set for regulatory ratios: basel, us, apra, or a TOML file.")
    rule_text: str = Field("", description="The plan's copy of that TOML file. Ebbtide fills this in.", repr=False)
    outflow_adjustment: float = Field(
        100, gt=0, le=100, description="Percent of net outflows and required stable funding counted, under US rules."
    )
    peer_name: str = Field("", description="The bank's own name in the peers table, if it is there.")
    calendar: str = Field(
        "weekends",
        description="Which days are closed: none, weekends, XFED, XECB, or a country code such as AU or GB-ENG.",
    )
    buckets: tuple[Edge, ...] = Field(
        STANDARD, description="Upper edges, each inside its bucket: days, or weeks, months and years as 2w, 3m and 1y."
    )
    horizon_days: int = Field(
        365, ge=1, le=LONGEST_HORIZON, description="How far the day-by-day position and each funding run go."
    )
    minimum_cash: Amount = Field(0, description="Closing cash must never be lower.")
    insurance_limit: Amount | None = Field(
        None, description="Deposit cover for each counterparty, in the plan's unit, used where insured is empty."
    )
    reserve_ratio: Percent = Field(0, description="Percent held in reserve against a change in transaction accounts.")
    confidence: float = Field(
        99, ge=50, le=100, description="Percent of outcomes that the drain cover and the liquidity at risk allow for."
    )
    credit_lines: Literal["counted", "after_30_days"] = Field(
        "counted", description="after_30_days leaves credit lines out of the first 30 days of every funding run."
    )
    last_resort: Literal["by_cost", "only_if_needed"] = Field(
        "by_cost", description="only_if_needed lets the cheapest run use a last resort only when nothing else will do."
    )
    main_scenario: str = Field("", description="The scenario that Today, closes and bridges follow; base when empty.")
    target_ratio: float = Field(1, gt=0, le=100, description="An insurer's target for liquid assets over demand.")
    waiting_periods: Literal["enforced", "waived"] = Field(
        "enforced", description="Whether an insurer makes policyholders wait out their notice in a scenario."
    )
    harshest: float = Field(
        50,
        ge=0,
        le=1000,
        description="Percent by which an insurer's scenarios should be harsher if every answer is poor.",
    )
    flow_series: str = Field(
        "Net cash flow", description="The series of the history that holds an insurer's past net cash flows."
    )
    reserves: ReserveSettings = Field(
        ReserveSettings(),
        description="The reserve requirement: exempt, low_tranche, low_rate, rate, carry, method and cycle.",
    )

    @field_validator("as_of", mode="before")
    @classmethod
    def _written_as_a_date(cls, given: Any) -> Any:
        # Pydantic would read a bare number as seconds since 1970.
        try:
            return given if isinstance(given, date) else date.fromisoformat(str(given).strip().replace("/", "-"))
        except ValueError:
            raise ValueError(f"{quoted(str(given))} is not a date written year first, as 2026-12-31") from None

    @field_validator("unit", "institution", "credit_lines", "last_resort", "waiting_periods", mode="before")
    @classmethod
    def _choice(cls, given: Any) -> Any:
        return _SPELLINGS.get(name_key(given), name_key(given)) if isinstance(given, str) else given

    @field_validator("insurance_limit", mode="before")
    @classmethod
    def _empty_is_none(cls, given: Any) -> Any:
        return None if isinstance(given, str) and name_key(given) in ("", "none") else given

    @field_validator("currency")
    @classmethod
    def _code(cls, given: str) -> str:
        return unicodedata.normalize("NFKC", given).upper().rstrip(".")

    @field_validator("calendar")
    @classmethod
    def _calendar(cls, given: str) -> str:
        return calendar_name(given)

    @field_validator("buckets", mode="before")
    @classmethod
    def _edges(cls, given: Any) -> tuple[Edge, ...]:
        if isinstance(given, str):
            preset = next((edges for name, edges in PRESETS.items() if loose_key(name) == loose_key(given)), None)
            is_preset = preset and "," not in given
            given = preset if is_preset else [edge for edge in given.replace(";", ",").split(",") if edge.strip()]
        if not isinstance(given, list | tuple):
            raise ValueError('give a list of edges, as [1, 7, "1m"]')
        return checked_edges(given)

    @classmethod
    def checked(cls, values: Mapping[str, Any], file: str = "") -> Self:
        """Raises InputError, with a problem for each setting at fault."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(*(_problem(fault, file) for fault in error.errors())) from None

    def changed(self, **changes: Any) -> Self:
        changed = {name_key(name) for name in changes}
        kept = {name: value for name, value in self if name_key(name) not in changed}
        return self.checked(
            kept | ({"rule_text": ""} if changed & {"rules", "ruletext"} == {"rules"} else {}) | changes
        )

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.as_of, self.calendar)


def _problem(fault: Mapping[str, Any], file: str) -> Problem:
    name, remedy = ".".join(str(part) for part in fault["loc"]), ""
    if fault["type"] == "missing":
        cause, remedy = f"The setting {name} is missing.", "Add the day of the balances, as as_of = 2026-12-31."
    elif fault["type"] == "extra_forbidden":
        cause, remedy = f"There is no setting {quoted(name)}.", suggestion(name, Settings.model_fields)
    elif fault["type"] == "value_error":
        cause = f"{name}: {fault['ctx']['error']}.".removeprefix(": ")
    else:
        cause = f"{name} is {quoted(str(fault['input']))}, but {fault['msg'].replace('Input', 'it', 1)}."
    return Problem(severity="error", cause=cause, remedy=remedy, file=file, table="settings")

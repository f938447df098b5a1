"""The tables of the liquidity plan."""

from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.tables.common import (
    ENTITY,
    days,
    part,
    share,
)

# fmt: off
STAGES = ("normal", "watch", "stress", "crisis")
PROVIDER_TYPES = ("household", "business", "public", "financial", "broker", "official", "market", "policyholder")
_DIRECTION = Column("direction", Kind.CHOICE, "min: it must not fall below its lines. max: it must not rise above.",
                    required=True, choices={"min": "minimum, floor, at least", "max": "maximum, cap, at most"})
_OWNER = Column("owner", Kind.TEXT, "The role that answers for it.", headings="responsible, role")
_MEASURE = "A result key, such as lcr.ratio, or ladder.plan.cumulative@30 for one bucket of a list."


def stage(text: str, required: bool = False) -> Column:
    return Column("stage", Kind.CHOICE, text, required=required, choices=dict.fromkeys(STAGES, ""))


TEAM = TableSpec(
    "team", "Crisis team",
    "Who does what when liquidity is tight, and who stands in.",
    (
        Column("role", Kind.TEXT, "Such as Treasurer.", required=True, headings="title, position"),
        Column("name", Kind.TEXT, "Who holds it.", headings="person, holder"),
        Column("contact", Kind.TEXT, "How to reach them out of hours.", headings="phone, telephone, email"),
        Column("deputy", Kind.TEXT, "Who stands in.", headings="backup, alternate"),
        Column("deputy_contact", Kind.TEXT, "How to reach the deputy."),
        Column("duties", Kind.TEXT, "What they do in a crisis.", headings="responsibilities"),
        Column("may_declare", Kind.FLAG, "Whether they may declare a stage."),
        Column("may_raise", Kind.FLAG, "Whether they may borrow, and sell assets."),
    ),
    key=("role",),
)

MESSAGES = TableSpec(
    "messages", "Communications",
    "Who tells whom, from which stage, and in what words.",
    (
        Column("audience", Kind.CHOICE, "Who is told.", required=True,
               choices={"supervisors": "supervisor, regulator, regulators", "customers": "depositors, policyholders",
                        "staff": "employees", "press": "media", "lenders": "counterparties", "board": "",
                        "sales force": "agents, distributors"}),
        stage("The stage from which they are told."),
        _OWNER,
        Column("channel", Kind.TEXT, "How."),
        Column("statement", Kind.TEXT, "The prepared words."),
    ),
)

PROVIDERS = TableSpec(
    "providers", "Provider notes",
    "What you know of a fund provider. Their sizes come from the positions, so a provider needs no row here.",
    (
        Column("provider", Kind.TEXT, "A counterparty in the positions, or a group.", required=True,
               headings="name, counterparty"),
        Column("group", Kind.TEXT, "Providers that share a group count as one.", headings="parent"),
        Column("type", Kind.CHOICE, "When empty, it follows from the product.", headings="kind, sector",
               choices=dict.fromkeys(PROVIDER_TYPES, "")),
        Column("contact", Kind.TEXT, "Whom to call."),
        Column("season", Kind.TEXT, "Its seasonal pattern, in words.", headings="seasonal pattern"),
        share("chance", "How likely it is to leave in a crisis.", headings="likelihood, probability"),
        days("days", "How many days that would take.", lowest=1, headings="speed, days to leave"),
    ),
    key=("provider",),
)

LIMITS = TableSpec(
    "limits", "Limits",
    "Lines that a result must not cross. A value exactly on a line has not crossed it.",
    (
        Column("limit", Kind.TEXT, "Its name.", required=True, headings="name, limit name"),
        Column("measure", Kind.TEXT, _MEASURE, required=True, headings="key, metric"),
        _DIRECTION,
        Column("breach", Kind.NUMBER, "The limit itself.", required=True, headings="red"),
        Column("warning", Kind.NUMBER, "An earlier line.", headings="amber, trigger"),
        Column("of", Kind.TEXT, "Another key. The value is then a percentage of it."),
        Column("entity", Kind.TEXT, "Measures only this subsidiary or branch."),
        stage("The stage that a breach sets; stress when empty."),
        _OWNER,
    ),
    key=("limit",),
)

BORROWING_LIMITS = TableSpec(
    "borrowing_limits", "Borrowing limits",
    "The most that each subsidiary or branch may borrow, with what it owes today. They bind every funding run.",
    (
        Column("entity", Kind.TEXT, "The subsidiary or branch; the whole plan when empty.", headings=ENTITY.headings),
        part("limit", "In the plan's currency.", required=True, headings="borrowing limit"),
    ),
    key=("entity",),
)

MARKETS = TableSpec(
    "markets", "Premiums",
    "The highest premium to pay in each market. A source that is dearer, in the plan or in a scenario, is not used.",
    (
        Column("market", Kind.TEXT, "A market that sources name, or one source.", required=True, headings="name"),
        Column("premium", Kind.NUMBER, "Points over the base rate. For a sale, the highest haircut.", required=True,
               lowest=0, highest=500, headings="highest premium, max premium"),
        Column("base_rate", Kind.PERCENT, "The market's usual rate; each source's own when empty.", lowest=-50,
               highest=500, headings="benchmark, reference rate"),
    ),
    key=("market",),
)

DISPOSAL = TableSpec(
    "disposal", "Disposal order",
    "The order in which the policy run sells assets. Those not listed are sold last.",
    (
        Column("asset", Kind.PRODUCT, "A product. A built-in product covers those like it.", required=True,
               headings="product"),
        Column("order", Kind.WHOLE, "1 is sold first.", required=True, lowest=0, highest=1e6,
               headings="priority, rank"),
        Column("reason", Kind.TEXT, "Why it stands there.", headings="note"),
    ),
    key=("asset",),
)

INDICATORS = TableSpec(
    "indicators", "Indicators",
    "Early warnings, worked out from the plan or read by hand. Beyond a line, each sets that stage.",
    (
        Column("indicator", Kind.TEXT, "Its name.", required=True, headings="name"),
        Column("measure", Kind.TEXT, f"{_MEASURE} When empty, the latest reading counts."),
        _DIRECTION,
        *(Column(name, Kind.NUMBER, f"The line for {name}.") for name in STAGES[1:]),
        _OWNER,
    ),
    key=("indicator",),
)

READINGS = TableSpec(
    "readings", "Readings",
    "An indicator's value on a day.",
    (
        Column("indicator", Kind.TEXT, "A row of the indicators table.", required=True, headings="name"),
        Column("date", Kind.DATE, "The day.", required=True, looks_back=True),
        Column("value", Kind.NUMBER, "Its value.", required=True, headings="reading"),
    ),
    key=("indicator", "date"),
)

ACTIONS = TableSpec(
    "actions", "Actions",
    "What is done at each stage. A stage also calls for the actions of those below it, from watch up.",
    (
        stage("The stage that calls for it.", required=True),
        Column("action", Kind.TEXT, "What to do.", required=True),
        _OWNER,
        days("within_days", "The deadline, in business days from the stage; the same day when empty.",
             headings="deadline"),
    ),
)

SOURCE_TESTS = TableSpec(
    "source_tests", "Source tests",
    "Each time that a source was drawn to prove that it works.",
    (
        Column("source", Kind.TEXT, "A source from the funding sources table.", required=True),
        Column("date", Kind.DATE, "When it was asked.", required=True, looks_back=True),
        part("amount", "What was asked for."),
        days("days_to_cash", "The business days that it took.", headings="time to cash"),
        Column("outcome", Kind.CHOICE, "Passed when empty.", headings="result",
               choices={"passed": "pass, ok", "partial": "", "failed": "fail"}),
        Column("note", Kind.TEXT, "What happened, and where the proof is kept."),
    ),
)

REVIEWS = TableSpec(
    "reviews", "Reviews",
    "When the plan was reviewed, and when the board approved it.",
    (
        Column("date", Kind.DATE, "The day.", required=True, looks_back=True),
        Column("kind", Kind.CHOICE, "An approval counts as a review too.", required=True,
               choices={"review": "reviewed", "approval": "approved"}),
        Column("by", Kind.TEXT, "Who."),
        Column("note", Kind.TEXT, "What changed."),
    ),
)

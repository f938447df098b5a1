"""Ratios: the LCR and NSFR today and ahead, reserves, balance sheet ratios, peers and the calculators."""

from collections.abc import Callable

from ebbtide.charts import ratios as charts
from ebbtide.charts.plots import PERCENT, bars_of, columns_of
from ebbtide.core.formats import Money
from ebbtide.measures.peers import PEER_RATIOS, with_australian_peers
from ebbtide.ratios import Ratios
from ebbtide.statements import balance_ratios, ratio_outlook
from ebbtide.statements.buffer import buffer_statement
from ebbtide.statements.calculators import multiplier_statement, pricing_statement
from ebbtide.statements.deals import deals_statement
from ebbtide.statements.lcr import holdings_statement, lcr_statement
from ebbtide.statements.nsfr import nsfr_statement
from ebbtide.statements.peers import peers_statement
from ebbtide.statements.reserves import reserves_statement
from ebbtide.trials import Trial
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.dialogs.row import RowDialog
from ebbtide_desktop.dialogs.rules import RulesDialog
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, TabControls, ViewsPage, table_remedies
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import Picker, button, column, row
from ebbtide_desktop.widgets.calculators import MultiplierForm, PricingForm, account_in, expansion_in
from ebbtide_desktop.widgets.scenario_bar import ScenarioBar

_ROUNDS = 12
_NO_RESERVES = Need(
    "No reserve period yet",
    "The requirement needs each day's transaction accounts for 14 days that end on a Monday. Its rates are in Rules.",
    table_remedies("reserves", "balances"),
)
_NO_PEERS = Need(
    "No peers yet",
    "Import other banks' figures, such as a download from the FDIC's BankFind, or start with an example.",
    [
        *table_remedies("peers", "peers"),
        (
            "Add four Australian banks",
            lambda desk: desk.document.edit("adding peers", with_australian_peers(desk.plan)),
        ),
    ],
)
_NO_HOLDINGS = Need("These rules set no minimum holdings", "Australia's rule set does. Choose it under Rules.")
_NO_DEALS = Need("No deal is proposed", "Propose one to see what it would do to each ratio, and to survival.")


def _lcr(w: Workings) -> Answer:
    return Answer(lcr_statement(w, Ratios(w).coverage), charts.lcr_plots(w, Ratios(w).coverage))


def _nsfr(w: Workings) -> Answer:
    return Answer(nsfr_statement(w, Ratios(w).stable_funding), charts.nsfr_plots(w, Ratios(w).stable_funding))


def _holdings(w: Workings) -> Answer | Need:
    return Answer(holdings_statement(w, found), []) if (found := Ratios(w).holdings) else _NO_HOLDINGS


def _scopes(w: Workings) -> Answer:
    statement = ratio_outlook.scopes_statement(w)
    return Answer(statement, [columns_of(statement, {0: "accent", 1: "second"}, money=PERCENT, title="Percent")])


def _reserves(w: Workings) -> Answer | Need:
    statement = reserves_statement(w, Ratios(w).reserves)
    return Answer(statement, [charts.reserves_plot(w, Ratios(w).reserves)]) if statement else _NO_RESERVES


def _financing(w: Workings) -> Answer:
    statement = balance_ratios.financing_statement(w)
    return Answer(statement, [columns_of(statement, {0: "accent", len(statement.columns) - 1: "second"})])


def _index(w: Workings) -> Answer:
    statement = balance_ratios.index_statement(w)
    return Answer(statement, [columns_of(statement, {0: "accent", 2: "second"}, slice(1, None))])


def _shares(w: Workings) -> Answer:
    figures = list(balance_ratios.share_figures(w).values())
    return Answer(balance_ratios.shares_statement(w), [bars_of("Percent", figures, PERCENT)])


def _projection(trial: Trial) -> Answer:
    snapshots = Ratios(trial.workings).projection(trial)
    return Answer(ratio_outlook.projection_statement(trial, snapshots), charts.projection_plots(snapshots))


def _deals(trial: Trial) -> Answer | Need:
    if not len(trial.workings.plan["deals"]):
        return _NO_DEALS
    statement = deals_statement(trial)
    return Answer(statement, [columns_of(statement, {0: "accent", 2: "second"}, money=PERCENT, title="Percent")])


def _buffer(trial: Trial) -> Answer:
    statement = buffer_statement(trial)
    days = columns_of(statement, {4: "third", 2: "accent"}, money=Money(decimals=0), title="Days")
    return Answer(statement, [days, columns_of(statement, {1: "second"}, is_sideways=True, names_every_bar=False)])


_OF_TODAY: dict[str, Calculation] = {
    "LCR": _lcr,
    "NSFR": _nsfr,
    "By entity and currency": _scopes,
    "Minimum holdings": _holdings,
    "Reserves": _reserves,
    "Ratios": _shares,
    "Financing gap": _financing,
    "Liquidity index": _index,
}
_OF_A_SCENARIO: dict[str, Callable[[Trial], Answer | Need]] = {
    "Month by month": _projection,
    "Proposed deals": _deals,
    "Price of liquidity": _buffer,
}


class RatiosPage(ViewsPage):
    VIEWS = (
        ("LCR", ("LCR", "By entity and currency", "Minimum holdings")),
        ("NSFR", ()),
        ("Month by month", ()),
        ("What if", ("Proposed deals", "Price of liquidity")),
        ("Reserves", ()),
        ("Balance sheet", ("Ratios", "Financing gap", "Liquidity index")),
        ("Peers", ()),
        ("Calculators", ("Deposit pricing", "Credit multiplier")),
    )

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.scenario, self.peer_ratio, self.own_bank = ScenarioBar(desk), Picker("Ratio", 22), Picker("Own bank", 22)
        self.pricing, self.multiplier = PricingForm(self.refresh), MultiplierForm(self.refresh)
        self.peer_ratio.offer([(key, label) for key, (label, *_) in PEER_RATIOS.items()])
        self.peer_ratio.activated.connect(self.refresh)
        self.own_bank.activated.connect(self._choose_own_bank)
        self._controls = TabControls(
            (self.views, self.shared_tabs),
            (self.scenario, _OF_A_SCENARIO),
            (self.peer_ratio, ["Peers"]),
            (self.own_bank, ["Peers"]),
            None,
            (button("Propose a deal…", self._propose), ["Proposed deals"]),
            (button("Edit deals", lambda: desk.place_wanted.emit(Place("deals"))), ["Proposed deals"]),
            (button("Edit balances", lambda: desk.place_wanted.emit(Place("reserves"))), ["Reserves"]),
            (button("Import peers…", lambda: desk.import_wanted.emit("peers")), ["Peers"]),
            (button("Edit products", lambda: desk.place_wanted.emit(Place("products"))), ["LCR", "Liquidity index"]),
        )
        top = row(self.tabs, None, button("Rules…", lambda: RulesDialog(desk, self).open()))
        self.setLayout(column(top, self._controls, self.pricing, self.multiplier, (self.view, 1), margins=MARGINS))
        self.pricing.hide()
        self.multiplier.hide()
        desk.scenario_changed.connect(self.catch_up)

    def _propose(self) -> None:
        RowDialog(self.desk, "Propose a deal", "deals", self, {"action": "raise"}).open()

    def _choose_own_bank(self) -> None:
        self.desk.document.edit("choice of own bank", self.desk.plan.with_settings(peer_name=self.own_bank.value))

    def _peers(self) -> Calculation:
        plan, chosen = self.desk.plan, self.peer_ratio.value
        banks = [(name, f"We are {name}") for name in plan["peers"].names("bank").names]
        self.own_bank.offer([("", "We are not in the table"), *banks], plan.settings.peer_name or plan.settings.name)
        return lambda w: Answer(s, charts.peers_plots(w, chosen)) if (s := peers_statement(w, chosen)) else _NO_PEERS

    def calculation(self) -> Calculation:
        view, (name, severity) = self.current_view(), self.scenario.chosen()
        self._controls.show_for(view)
        self.pricing.setVisible(view == "Deposit pricing")
        self.multiplier.setVisible(view == "Credit multiplier")
        if view == "Deposit pricing":
            texts, on_excess = self.pricing.texts(), self.pricing.on_excess.isChecked()
            return lambda _: Answer(pricing_statement(*account_in(texts, on_excess)), [])
        if view == "Credit multiplier":
            texts = self.multiplier.texts()

            def expand(_: Workings) -> Answer:
                statement = multiplier_statement(expansion_in(texts), _ROUNDS)
                return Answer(statement, [columns_of(statement, {1: "accent", 2: "second"}, slice(1, -1))])

            return expand
        chosen = self._peers() if view == "Peers" else _OF_TODAY.get(view)

        def calculate(w: Workings) -> Answer | Need:
            if not len(w.plan["positions"]) and view != "Reserves":
                return NO_POSITIONS
            return chosen(w) if chosen else _OF_A_SCENARIO[view](Trial.named(w, name, severity))

        return calculate

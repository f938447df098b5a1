"""The two ways of funding that need no solver."""

import numpy as np

from ebbtide.funding.ledger import Ledger
from ebbtide.funding.run import Run
from ebbtide.funding.situation import Situation


def unaided_run(situation: Situation) -> Run:
    nothing = np.zeros((len(situation.routes), situation.steps))
    return Run(situation, nothing, nothing, np.zeros(situation.steps))


def policy_run(situation: Situation) -> Run:
    """Takes what each day lacks from the sources in priority order. Spare cash repays the last priority first."""
    ledger, routes = Ledger(situation), range(len(situation.routes))
    for _ in range(situation.steps):
        ledger.open_day()
        ledger.call_in()
        for at in reversed(routes):
            if ledger.owed[at]:
                ledger.repay(at, ledger.spare)
        for at in routes:
            if ledger.spare >= -situation.dust / 10:
                break
            ledger.draw(at, -ledger.spare)
    return ledger.close()

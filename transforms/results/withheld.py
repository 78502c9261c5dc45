"""Why an account's creditable tonnes are below its reduction."""

from transforms.results.account import Account
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import quoted

SHOWN = 0.005  # t: a smaller difference does not show in two decimals


def withheld(found: Account, year: int) -> list[Message]:
    """A clause for each step that lowers one year's creditable tonnes, rounding aside."""
    at = found.years.tolist().index(year)
    reduction, eligible, best, earned, owed, limit = (
        float(each[at]) for each in (found.reduction, found.eligible, found.best, found.earned, found.owed, found.limit)
    )
    reasons = []
    if kept_by := found.earnings.calculated.model.kept_by:
        return [Message("withheld.same_readings", site=quoted(kept_by))]
    if eligible < reduction - SHOWN:
        stopped = (found.earnings.calculated.model.stopped == 1).any()
        reasons.append(Message("decision.withheld" if stopped else "withheld.ineligible", tonnes=eligible))
    if best < min(reduction, eligible) - SHOWN:
        reasons.append(Message("withheld.doubt", tonnes=best))
    if earned < min(reduction, eligible, best) - SHOWN and reduction > 0:
        reasons.append(Message("withheld.netted", tonnes=earned))
    if owed > SHOWN:
        reasons.append(Message("withheld.debt", tonnes=owed))
    if earned < 0:
        reasons.append(Message("withheld.negative"))
    if earned - owed > limit:
        reasons.append(Message("withheld.limit", tonnes=limit))
    return reasons

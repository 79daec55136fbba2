"""[fatigue]: the criterion and the damage rule, whose constants share one table."""

from postproc.damage import DamageRule
from postproc.multiaxial import FatigueModel
from ringlife.case.entry import Entry, keys_of

_RULE_CONSTANTS = keys_of(DamageRule)[1:]


def read_fatigue(fatigue: Entry) -> FatigueModel:
    """The fatigue model. `exclude` is left for the analysis."""
    fatigue.check_keys([*keys_of(FatigueModel), *_RULE_CONSTANTS, "exclude"])
    rule = fatigue.only(_RULE_CONSTANTS).build(DamageRule, name=fatigue.text("rule", DamageRule.name))
    return fatigue.build(FatigueModel, also=["rule", "exclude", *_RULE_CONSTANTS], rule=rule)

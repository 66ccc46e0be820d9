"""Evidence factors: nearly independent comparisons within one study, each with its own Γ.

A `Factor` describes a comparison; four functions build the factors of the usual designs, and
`assignment_order` checks any others. Their P-values go to `attribution`, `joint_evidence` and
`retention_border`, or to `hiddenbias.combining.partial_conjunction`.
"""

from hiddenbias.evidence.designs import (
    case_control_factors,
    nested_factors,
    reinforced_factors,
    three_group_factors,
)
from hiddenbias.evidence.factor import Factor, factor_p_values
from hiddenbias.evidence.joint import attribution, joint_evidence, retention_border
from hiddenbias.evidence.nesting import assignment_order

__all__ = [
    "Factor",
    "assignment_order",
    "attribution",
    "case_control_factors",
    "factor_p_values",
    "joint_evidence",
    "nested_factors",
    "reinforced_factors",
    "retention_border",
    "three_group_factors",
]

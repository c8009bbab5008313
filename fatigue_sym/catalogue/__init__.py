"""The fatigue formulas. Stresses are in MPa and lengths in mm; a sheet converts other units.

Every entry that a topic's file declares can be imported from here, and called by name in a sheet.
"""

# The order of the topics is that of the catalogue's page.
# isort: off
from fatigue_sym.catalogue.entries import FORMULAS
from fatigue_sym.catalogue.notches import gradient_from_stress, kt_from_stress
from fatigue_sym.catalogue import similarity, mean_stress  # noqa: F401
from fatigue_sym.catalogue.hot_spot import equivalent_length_of, patch_integral_of
from fatigue_sym.catalogue import partition  # noqa: F401
from fatigue_sym.catalogue.load_modes import TYPICAL_MODES, cdf_polynomial
from fatigue_sym.catalogue.over_lists import (
    Line,
    mixed_duty_life,
    mu_blocks,
    nu_by_regression,
    refit_to_part,
    sn_line,
)
from fatigue_sym.catalogue import scatter  # noqa: F401

# isort: on
from fatigue_sym.errors import suggest
from fatigue_sym.formulas import Formula

__all__ = [
    "FORMULAS",
    "TYPICAL_MODES",
    "Line",
    "cdf_polynomial",
    "equivalent_length_of",
    "gradient_from_stress",
    "kt_from_stress",
    "mixed_duty_life",
    "mu_blocks",
    "nu_by_regression",
    "patch_integral_of",
    "refit_to_part",
    "sn_line",
]
__all__ += FORMULAS
globals().update(FORMULAS)


def __getattr__(name: str) -> Formula:
    """Only misspelt names get here; it also tells type checkers that the entries are formulas."""
    raise AttributeError(f"the catalogue has no '{name}'{suggest(name, __all__)}")

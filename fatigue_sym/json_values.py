"""Values as strict JSON can hold them."""

from __future__ import annotations

import math
from typing import Any


def strict_json(value: Any) -> Any:
    """JSON has no infinity, so that becomes "inf", as in `value`; NaN becomes null."""
    if isinstance(value, dict):
        return {key: strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(float(value))
    return value

"""Sheets that try to break a report. CI also compiles them with TeX."""

HOSTILE = (
    r"50% & #1 <script>alert(1)</script> \input{secret} $x$ #read(a) *b* _c_ [d](e) ~^`@f @g Вал σ̄₋₁ é 中"
)
HOSTILE_SHEET = {
    "title": HOSTILE,
    "text": f"{HOSTILE}\n\n= not a heading",
    "sources": [HOSTILE, "x" * 200],
    "leaves_out": [HOSTILE],
    "given": {
        "N_pl_Rd": {"value": "-2.5 kN ± 2%", "note": HOSTILE},
        "σ_т": {"value": "20 кгс/мм² ± 1%", "note": HOSTILE},
        "k": {"value": [1, 2], "labels": [HOSTILE, "$b"]},
    },
    "steps": {
        "y": {
            "expr": "N_pl_Rd^2/σ_т - N_pl_Rd*N_pl_Rd/(3*σ_т)",
            "note": HOSTILE,
            "heading": HOSTILE,
            "text": HOSTILE,
        },
        "z": {"expr": "k*y", "note": HOSTILE},
    },
    "results": ["y", "z"],
    "limit": [{"name": HOSTILE, "holds": "y > 0"}],
}

_NAMES = [f"alpha_{index}" for index in range(24)]
_SUM = " + ".join(f"{index + 2}*{name}^2" for index, name in enumerate(_NAMES))
LONG_SHEET = {
    "title": "Long equations",
    "given": {name: f"{1234.5678 + index} ± 1" for index, name in enumerate(_NAMES)}
    | {"p": list(range(1, 15)), "q": list(range(1, 13))},
    "steps": {
        "total": _SUM,
        "ratio": f"({_SUM})/sqrt({' * '.join(_NAMES)})",
        "area": f"integrate(exp(-x*({_SUM})/1e9), x, 0, 1)",
        "greatest": f"max({', '.join(_NAMES)})",
        "cases": "".join(f"if({name} < {' + '.join(_NAMES[:9])} - 1e5, {name}, " for name in _NAMES[:4])
        + "0"
        + ")" * 4,
        "a_very_long_name_for_one_result": "ratio*p*q",
    },
}

"""From the stresses at scattered nodes to I₀, L/Ḡ and θ, with no fitted function."""

from __future__ import annotations

import dataclasses
import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatigue_sym.catalogue import over_lists
from fatigue_sym.catalogue.hot_spot import length_over_gradient
from fatigue_sym.catalogue.similarity import similarity_criterion
from fatigue_sym.errors import RangeError, ReadError, located
from fatigue_sym.measured import mesh
from fatigue_sym.measured.field_file import Section, read_section, section_of
from fatigue_sym.measured.table import Table
from fatigue_sym.numeric.array_functions import Array

_MOST_SPOTS = 50


@dataclass(frozen=True)
class HotSpot:
    sigma_max: float
    at: list[float]
    I_0: float
    L_over_G: float


@dataclass(frozen=True)
class Field:
    """I₀ is summed over the hot spots, and L/Ḡ is that of one strip at the highest peak with the
    same risk.
    """

    sigma_max: float
    I_0: float
    L_over_G: float
    theta: float
    mesh_error: float
    """An estimate, as a part of I₀, L/Ḡ and θ."""
    hot_spots: list[HotSpot]
    u: float
    section: Section = dataclasses.field(repr=False)
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        """What `field --json` prints."""
        data = {key: getattr(self, key) for key in ("sigma_max", "I_0", "L_over_G", "theta", "mesh_error")}
        data |= {"hot_spots": [vars(spot) for spot in self.hot_spots], "nodes": len(self.section.stress)}
        return data | {"columns": self.section.columns, "warnings": self.warnings}


def field(
    x: ArrayLike | str | os.PathLike[str],
    z: ArrayLike | None = None,
    stress: ArrayLike | None = None,
    *,
    u: float,
    omega: float,
    y: ArrayLike | None = None,
    plane: str | None = None,
    count: float = 1,
    max_edge: float | None = None,
    column: str | int | None = None,
    length_unit: str | None = None,
    decimal: str | None = None,
) -> Field:
    """The hot spots of a section, from a file or from arrays in mm and MPa.

    With `y` the nodes fill a solid, and `plane` ("x=0") names the section. `stress` may have six columns,
    11, 22, 33, 12, 13 and 23. θ is for a part with `count` such sections.
    """
    if not (
        0 < u < math.inf
        and 0 < omega < math.inf
        and 0 < count < math.inf
        and (max_edge is None or max_edge > 0)
    ):
        raise RangeError("u, omega, the count and the longest edge must be positive")
    if isinstance(x, str | os.PathLike):
        with located(x):
            options = {"column": column, "plane": plane, "length_unit": length_unit}
            return _integrated(read_section(Table(x, decimal), options, max_edge), u, omega, count, max_edge)
    if z is None or stress is None:
        raise ReadError("give x, z and the stress of each node")
    places = over_lists.columns(
        **{k: np.ravel(v) for k, v in (("x", x), ("y", y), ("z", z)) if v is not None}
    )
    stresses = np.asarray(stress, dtype=float)
    if stresses.size not in (len(places[0]), 6 * len(places[0])) or not (
        np.isfinite(stresses).all() and np.isfinite(places).all()
    ):
        raise RangeError("each node needs finite coordinates, and one finite stress or six components")
    section = section_of(np.column_stack(places), stresses.reshape(len(places[0]), -1), plane, max_edge)
    return _integrated(section, u, omega, count, max_edge)


def _merged(section: Section, warnings: list[str]) -> Section:
    """Elements that share a node may each list it."""
    places, index = np.unique(section.points @ [1, 1j], return_inverse=True)
    stress = np.bincount(index, section.stress) / np.bincount(index)
    if (gap := abs(stress[index] - section.stress).max()) > 1e-6 * abs(stress).max():
        warnings.append(
            f"nodes at one place differ in stress, by up to {gap:.3g} from their mean, which is used"
        )
    return dataclasses.replace(section, points=np.column_stack([places.real, places.imag]), stress=stress)


def _integrated(section: Section, u: float, omega: float, count: float, max_edge: float | None) -> Field:
    warnings = list(section.warnings)
    triangles = section.triangles
    if triangles is None:
        section = _merged(section, warnings)
    points, excess = section.points, section.stress - u
    if not len(excess) or excess.max() <= 0:
        raise RangeError(
            f"the peak stress, {section.stress.max(initial=-math.inf):.6g}, is not above u = {u:g}, "
            "so nothing does damage"
        )
    top = float(excess.max())
    if triangles is None:
        triangles, doubtful, gaps = mesh.simplices_of(points, max_edge)
    else:
        triangles, doubtful, gaps = (
            triangles[mesh.sizes_of(points, triangles) > 0],
            triangles[:0],
            triangles[:0],
        )
    section = dataclasses.replace(section, triangles=triangles)
    doubtful = doubtful[(excess[doubtful] > 0).any(axis=1)]
    in_doubt, in_gaps = (
        mesh.sizes_of(points, t) * _mean_power(excess[t].T / top, omega) for t in (doubtful, gaps)
    )
    slopes = _nodal_slopes(points, triangles, excess / top)
    hot = triangles[(excess[triangles] > 0).any(axis=1)]
    if not len(hot):
        raise RangeError("no triangle joins the nodes above u to the rest; give a larger --max-edge")
    linear, refined, overshoot = _integrals(points, hot, excess / top, slopes, omega)
    # Halving the edges leaves a quarter of the error (Richardson).
    parts = np.concatenate([np.maximum(refined + (refined - linear) / 3, 0), in_doubt]) * top**omega
    hot = np.vstack([hot, doubtful])
    ends = np.hstack(
        [np.array(edge)[:, (excess[edge[0]] > 0) & (excess[edge[1]] > 0)] for edge in mesh.edges_of(hot)]
    )
    labels = mesh.components(ends, len(points))
    peaks = hot[np.arange(len(hot)), excess[hot].argmax(axis=1)]
    totals = np.bincount(labels[peaks], parts)
    by_height = np.unique(peaks)[np.argsort(-excess[np.unique(peaks)], kind="stable")]
    summits = by_height[np.sort(np.unique(labels[by_height], return_index=True)[1])][:_MOST_SPOTS]
    spots = [
        HotSpot(peak, points[node].tolist(), own, length_over_gradient(own, peak, u, omega))
        for node, peak, own in zip(
            summits, section.stress[summits].tolist(), totals[labels[summits]].tolist(), strict=True
        )
    ]
    total, peak = float(parts.sum()), float(section.stress.max())
    if in_gaps.sum() > 0.002 * refined.sum():
        area = mesh.sizes_of(points, gaps[(excess[gaps] > 0).any(axis=1)]).sum()
        warnings.append(
            f"{area:.3g} mm² without nodes, beside a hot spot, is taken as a hole or a notch; "
            "--max-edge overrides that"
        )
    error = float(
        (4 / 3 * abs(refined - linear).sum() + in_doubt.sum()) / refined.sum() + (omega + 1) * overshoot
    )
    if (nodes := int((excess > 0).sum())) < 10:
        error = max(error, 1 / nodes)
    if error > 0.05:
        warnings.append(f"the mesh is too coarse for this hot spot: its error may be {100 * error:.0f} %")
    criterion = length_over_gradient(total, peak, u, omega)
    return Field(
        peak,
        total,
        criterion,
        similarity_criterion(L=count * criterion, G=1),
        error,
        spots,
        u,
        section,
        warnings,
    )


def _nodal_slopes(points: Array, triangles: Array, values: Array) -> Array:
    """The gradient at each node: the mean of its triangles', weighted by their areas."""
    (ax, az), (bx, bz) = ((points[triangles[:, i]] - points[triangles[:, 0]]).T for i in (1, 2))
    a, b = (values[triangles[:, i]] - values[triangles[:, 0]] for i in (1, 2))
    cross = ax * bz - az * bx
    terms = (abs(cross), np.sign(cross) * (a * bz - b * az), np.sign(cross) * (b * ax - a * bx))
    weight, *sums = (np.bincount(triangles.ravel(), np.repeat(term, 3), len(points)) for term in terms)
    return np.column_stack(sums) / np.maximum(weight, 1e-300)[:, None]


def _integrals(
    points: Array, triangles: Array, values: Array, slopes: Array, omega: float
) -> tuple[Array, Array, float]:
    """Each triangle's integral with linear stress, and with its edges halved on a parabola; and how far those
    midpoints rise above the highest node."""
    a, b, c = values[triangles].T
    ab, ac, bc = (
        (values[i] + values[j]) / 2 + ((slopes[i] - slopes[j]) * (points[j] - points[i])).sum(axis=1) / 8
        for i, j in mesh.edges_of(triangles)
    )
    area = mesh.sizes_of(points, triangles)
    quarters = sum(
        _mean_power(corners, omega) for corners in ((a, ab, ac), (b, ab, bc), (c, ac, bc), (ab, ac, bc))
    )
    return area * _mean_power((a, b, c), omega), area * quarters / 4, max(float(np.max([ab, ac, bc])) - 1, 0)


def _mean_power(corners: Array, omega: float) -> Array:
    """The mean of max(f, 0)^ω over a triangle on which f is linear: a second divided difference."""
    low, middle, high = np.sort(corners, axis=0)
    power = omega + 2

    def difference(small: Array, large: Array) -> Array:
        fall = np.clip((large - small) / large, 1e-300, None)
        return np.where(
            large > 0, large ** (power - 1) * -np.expm1(power * np.log1p(-np.minimum(fall, 1))) / fall, 0
        )

    with np.errstate(all="ignore"):
        exact = (
            2 * (difference(middle, high) - difference(low, middle)) / ((high - low) * power * (power - 1))
        )
        return np.where(
            high <= 0, 0, np.where(high - low < 1e-5 * high, ((low + middle + high) / 3) ** omega, exact)
        )

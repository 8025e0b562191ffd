"""The correction ln(S/S₀) as a Gaussian process in the energy, the ion and the target.

Its covariance is a sum of terms, and each term is a product of three factors: one in the energy,
one in the ion and one in the target. Each factor is F K Fᵀ, with a small matrix K between the
nodes of the tables, the 92 ions or the kinds of target, and with the *features* F that say how much
of each an observation holds. So the process lives on the nodes that the package ships.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import regression
from scipy import linalg, optimize

from chaindrag.analytics.atoms import fitted
from chaindrag.analytics.atoms.composition import Composition
from chaindrag.analytics.support.numerics.splines import EvenSpline

Settings = Mapping[str, Mapping[str, float]]

NODES = fitted.MEAN_NODES
NUMBERS = np.arange(1, fitted.HEAVIEST + 1)
node_weights = EvenSpline(0, fitted.LAST, np.eye(NODES.size))

#: Every term fades out where Bethe's formula is good: above 15 MeV/u times the cube root of Z₁,
#: where the ion is bare and faster than most of the target's electrons. The axes are (ion, node).
FADE = 1 / (1 + np.exp((NODES - np.log(1.5e4 * np.cbrt(NUMBERS))[:, None]) / 0.7))

#: Where the tuning starts. Each amplitude is tapered by floor + 1/(1 + exp((x − knee)/1.2)), since
#: the theory improves for a fast ion. The other entries are lengths of Matérn-3/2
#: factors: in the abscissa x, in the atomic numbers, or in their logarithms.
START: Settings = {
    "trend": dict(amplitude=0.15, knee=7.5, floor=0.1, x=2.5, log_ion=2, log_atom=4),
    "target shells": dict(amplitude=0.12, knee=5.5, floor=0.08, x=3, log_ion=6, atom=3),
    "ion shells": dict(amplitude=0.12, knee=4, floor=0.08, x=3, ion=2.5, log_atom=4),
    "this pair": dict(amplitude=0.07, knee=5, floor=0.15, x=2),
    "any gas": dict(amplitude=0.15, knee=5.5, floor=0.08, x=2, log_ion=6),
    "any compound": dict(amplitude=0.08, knee=5.5, floor=0.08, x=2, log_ion=6),
    "this compound": dict(amplitude=0.06, knee=5.5, floor=0.08, x=2, log_ion=6),
    "series": dict(amplitude=0.05, knee=5, floor=0.4, x=4, row=0.4),
}
PROCESS = [name for name in START if name != "series"]


class Points(NamedTuple):
    """The features of some observations, or of some places to predict at. Each is a row."""

    nodes: np.ndarray  #: the weight of each node of the abscissa
    ion: np.ndarray  #: the atomic number
    shares: np.ndarray  #: what each element gives of the stopping
    material: np.ndarray  #: the index of a measured material, or else −1
    gas: np.ndarray
    compound: np.ndarray

    def __len__(self) -> int:
        return len(self.ion)

    def at(self, rows: np.ndarray | slice) -> "Points":
        """Some of the rows."""
        return Points(*(column[rows] for column in self))

    @classmethod
    def joined(cls, parts: Sequence["Points"]) -> "Points":
        """The rows of all parts."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def points_of(
    ions: np.ndarray, x: np.ndarray, indices: np.ndarray, materials: Sequence[Composition]
) -> Points:
    """Ions at these abscissae, in the materials with these indices."""
    shares = np.zeros((len(x), fitted.HEAVIEST))
    for index in np.unique(indices):
        rows, target = np.flatnonzero(indices == index), materials[index]
        own = fitted.shares_of_stopping(ions[rows], target.numbers, target.densities, x[rows])
        shares[np.ix_(rows, target.numbers.astype(int) - 1)] = own.T
    gas, compound = np.array([(m.gas, len(m.elements) > 1) for m in materials])[indices].T
    return Points(node_weights(x).T, ions, shares, indices, gas, compound)


def matern(points: np.ndarray, length: float) -> np.ndarray:
    """The Matérn-3/2 correlation between each two points."""
    return regression.matern(points[:, None] - points, length)


def _amplitude(term: Mapping[str, float], x: np.ndarray) -> np.ndarray:
    """That of a term at these abscissae, with its taper."""
    return term["amplitude"] * (term["floor"] + 1 / (1 + np.exp((x - term["knee"]) / 1.2)))


def _between_numbers(term: Mapping[str, float], name: str) -> np.ndarray:
    if name in term:
        return matern(NUMBERS, term[name])
    if f"log_{name}" in term:
        return matern(np.log(NUMBERS), term[f"log_{name}"])
    return np.eye(NUMBERS.size)


def _tapered(name: str, term: Mapping[str, float], points: Points) -> np.ndarray:
    """The features in the energy, with the amplitude. A heavy ion's trend fades out later."""
    x = NODES - np.log(NUMBERS)[:, None] * (name == "trend")
    return points.nodes * (_amplitude(term, x) * FADE)[points.ion - 1]


def _target_factor(
    name: str, term: Mapping[str, float], a: Points, b: Points
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The factor in the target, as the features of a, the matrix K and the features of b."""
    if "atom" in term or "log_atom" in term:
        return a.shares, _between_numbers(term, "atom"), b.shares
    if name.startswith("any"):
        left, right = ((p.gas if name == "any gas" else p.compound)[:, None] for p in (a, b))
    else:
        common = np.unique(a.material[a.compound | (name == "this pair")])
        left, right = (p.material[:, None] == common for p in (a, b))
        left = left & (a.compound | (name == "this pair"))[:, None]
    return left.astype(float), np.eye(left.shape[1]), right.astype(float)


def _factors(name: str, term: Mapping[str, float], a: Points, b: Points) -> list[np.ndarray]:
    """The three factors of one term between two sets of points."""
    energy = _tapered(name, term, a) @ matern(NODES, term["x"]) @ _tapered(name, term, b).T
    left, between, right = _target_factor(name, term, a, b)
    ion = _between_numbers(term, "ion")[a.ion - 1][:, b.ion - 1]
    return [energy, ion, left @ between @ right.T]


def covariance(settings: Settings, a: Points, b: Points) -> np.ndarray:
    """The prior covariance of the process."""
    total = np.zeros((len(a), len(b)))
    for name in PROCESS:
        term = settings[name]
        energy = _tapered(name, term, a) @ matern(NODES, term["x"]), _tapered(name, term, b).T
        ion = _between_numbers(term, "ion")[:, b.ion - 1]
        left, between, right = _target_factor(name, term, a, b)
        target = between @ right.T
        for start in range(0, len(a), 64):  # blocks that stay in the cache
            rows = slice(start, start + 64)
            if left[rows].any():
                block = energy[0][rows] @ energy[1]
                block *= left[rows] @ target
                block *= ion[a.ion[rows] - 1]
                total[rows] += block
    return total


def variance(settings: Settings, points: Points) -> np.ndarray:
    """The diagonal of that."""
    blocks = (points.at(slice(start, start + 64)) for start in range(0, len(points), 64))
    return np.concatenate([covariance(settings, block, block).diagonal() for block in blocks])


def series_error(settings: Settings, x: np.ndarray) -> np.ndarray:
    """The prior standard deviation of the error that all rows of a series share."""
    return _amplitude(settings["series"], x)


@dataclass(frozen=True)
class Observations:
    """Measured corrections, which are sorted by their series."""

    points: Points
    x: np.ndarray
    values: np.ndarray
    series: np.ndarray

    def at(self, rows: np.ndarray) -> "Observations":
        """Some of the rows."""
        return Observations(
            self.points.at(rows), self.x[rows], self.values[rows], self.series[rows]
        )

    @cached_property
    def within_series(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of each two observations that belong to one series."""
        return regression.within_series(self.series)

    def noise(self, settings: Settings) -> np.ndarray:
        """The covariance of the errors of measurement, at those rows and columns."""
        (i, j), term = self.within_series, settings["series"]
        correlation = regression.matern(self.x[i] - self.x[j], term["x"]) + term["row"] ** 2 * (
            i == j
        )
        error = series_error(settings, self.x)
        return error[i] * error[j] * correlation


class Posterior(regression.Regression):
    """The process, given some observations. `prior` is their `covariance`, if it is at hand."""

    def __init__(
        self, settings: Settings, data: Observations, prior: np.ndarray | None = None
    ) -> None:
        self.settings, self.data = settings, data
        prior = covariance(settings, data.points, data.points) if prior is None else prior
        super().__init__(prior, data.values, data.series, data.noise(settings))

    def mean(self, points: Points, weights: np.ndarray | None = None) -> np.ndarray:
        """The correction. It is the covariance times the weights, summed in a cheaper order."""
        weights = self.weights if weights is None else weights
        total, observed = np.zeros(len(points)), self.data.points
        for name in PROCESS:
            term = self.settings[name]
            along = _tapered(name, term, observed) @ matern(NODES, term["x"]) * weights[:, None]
            for ion in np.unique(points.ion):
                rows = np.flatnonzero(points.ion == ion)
                own, near = (
                    points.at(rows),
                    _between_numbers(term, "ion")[ion - 1, observed.ion - 1],
                )
                left, between, right = _target_factor(name, term, own, observed)
                curves = left @ (between @ (right.T @ (along * near[:, None])))
                total[rows] += np.sum(curves * _tapered(name, term, own), axis=1)
        return total

    def error(self, points: Points) -> np.ndarray:
        """The standard deviation of the process."""
        cross = covariance(self.settings, points, self.data.points)
        return self.deviation(variance(self.settings, points), cross)


def tuned(data: Observations, settings: Settings, steps: int) -> Settings:
    """The settings of greatest likelihood, with the series weighted as `settings` weights them."""
    keys = [(name, key) for name, term in settings.items() for key in term]
    scale, (i, j) = Posterior(settings, data).scale, data.within_series

    def with_values(logs: np.ndarray) -> Settings:
        values = dict(zip(keys, np.exp(logs).tolist(), strict=True))
        return {name: {key: values[name, key] for key in term} for name, term in START.items()}

    def cost(logs: np.ndarray) -> tuple[float, np.ndarray]:
        now = with_values(logs)
        total = covariance(now, data.points, data.points)
        total[i, j] += data.noise(now) * scale[i]
        root = linalg.cholesky(total, lower=True)
        weights = linalg.cho_solve((root, True), data.values)
        inverse = linalg.lapack.dpotri(root, lower=True)[0]
        # The cost changes by half the sum of this times the change of the covariance.
        pull = inverse + np.tril(inverse, -1).T - np.outer(weights, weights)
        pulls = {name: _pulls(name, now[name], data.points, pull) for name in PROCESS}
        gradient = []
        for step, (name, _) in zip(1e-5 * np.eye(len(keys)), keys, strict=True):
            sums = [
                np.sum(pull[i, j] * data.noise(near) * scale[i])
                if name == "series"
                else _linearised(name, near[name], data.points, pulls[name])
                for near in (with_values(logs + step), with_values(logs - step))
            ]
            gradient.append((sums[0] - sums[1]) / 4e-5)
        value = data.values @ weights / 2 + np.log(root.diagonal()).sum()
        return value / len(weights), np.array(gradient) / len(weights)

    start = np.log([START[name][key] for name, key in keys])
    # The tables' nodes resolve no length in x below 1, and a floor keeps an error bar at 1 GeV/u.
    least = {"x": np.log(1.0), "floor": np.log(0.03)}
    bounds = [
        (max(s - 2, least.get(key, -9)), s + 2) for s, (_, key) in zip(start, keys, strict=True)
    ]
    now = np.log([settings[name][key] for name, key in keys])
    best = optimize.minimize(
        cost, now, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": steps}
    )
    return with_values(best.x)


def _pulls(
    name: str, term: Mapping[str, float], points: Points, pull: np.ndarray
) -> list[np.ndarray]:
    """The derivative of Σ pull × covariance by the features in the energy, and by each K."""
    features, ions = _tapered(name, term, points), np.eye(NUMBERS.size)[points.ion - 1]
    along, by_ion, by_atom = np.empty_like(features), 0.0, 0.0
    for start in range(0, len(points), 64):
        rows = slice(start, start + 64)
        energy, ion, target = _factors(name, term, points.at(rows), points)
        along[rows] = (pull[rows] * ion * target) @ features
        energy *= pull[rows]
        by_ion += ions[rows].T @ (energy * target) @ ions
        by_atom += points.shares[rows].T @ (energy * ion) @ points.shares
    return [2 * along @ matern(NODES, term["x"]), features.T @ along, by_ion, by_atom]


def _linearised(
    name: str, term: Mapping[str, float], points: Points, pulls: Sequence[np.ndarray]
) -> float:
    """A function of a term's settings with the same gradient as Σ pull × covariance."""
    parts = _tapered(name, term, points), matern(NODES, term["x"])
    between = _between_numbers(term, "ion"), _between_numbers(term, "atom")
    return sum(np.sum(a * b) for a, b in zip(pulls, (*parts, *between), strict=True))

"""Simulated flights and diffusion of an ion in a crystal, in meV, Å and ps."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

import numpy as np

from ...analytics.atoms.pairs import reach_of
from ...analytics.crystal import geometry
from ...analytics.crystal.channel.column import Line
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support import limits
from ...analytics.support.progress import watched
from ...analytics.support.results import Tabular
from ...analytics.support.validation import Array, Single, real, whole, within
from ...analytics.support.warnings import ConvergenceWarning, warn
from ...random_walk.in_space.checks import check_outcome, checked_path
from ...random_walk.in_space.launch import Launch, StopWatch
from ...random_walk.monte_carlo.depths import Depths, depths_of
from ...random_walk.monte_carlo.tally import Tally
from ...random_walk.parallel import Seed, run_tasks, split
from ...random_walk.plans import Cost, Plan
from .boxes import Boxes

_FLIGHT_BOX = np.array([25.0, 25.0, 70.0])  # in Å, with the flight along the last side
# An ion below this share of the speed of sound is in step only with long waves. The usual box has
# too few of them, and would let it go up to a fifth too far, so its sides grow by this factor.
_SLOW, _SLOW_BOX = 0.25, 1.7
# The side in Å of the box for a thermal ion.
_THERMAL_BOX = 13.0
_FLIGHTS, _THERMAL_IONS = 32, 64  # boxes that run side by side
# The longest distance in Å that the ion moves in one of its own steps.
_ION_STEP = 0.1
_FAINTEST = 0.3  # in meV/Å; a weaker force is out of reach
# A rate of hops is exponential in the barrier over the temperature, and magnifies errors in both.
# A thermal ion therefore feels fainter forces, and its crystal takes this share of the usual step.
_THERMAL_FAINTEST, _THERMAL_STEP = 0.05, 0.55
# A flight is ended after this many steps. One that is expected to need a fifth of them is refused.
_MOST_FLIGHT_STEPS = 100_000
# In ps: between two records of the ions' places; between two draws of the atoms' velocities; the
# same while the boxes settle, and the time that they are given for that.
_RECORD, _REDRAW, _SETTLING_REDRAW, _SETTLING = 0.02, 2.0, 0.15, 6.0
#: In ps. D is the slope of the mean square displacement from this lag to twice this lag.
LAG = 3.0
_MOST_NOISE = 0.2  # the relative error of D that goes without a warning

Task = tuple[int, np.random.SeedSequence]


@dataclass(frozen=True, eq=False)
class SimulatedDiffusion(Tabular):
    """The diffusion of free ions in the integrator. Each error is one standard error.

    Attributes
    ----------
    temperature : float
        That of the crystal, in K.
    tensor, tensor_error : ndarray, shape (3, 3)
        In cm²/s, in the Cartesian frame of the crystal's cell. It is averaged over the crystal's
        symmetry, because noise would otherwise raise its largest principal value.
    constant, constant_error : float
        The largest principal value, in cm²/s.
    ion_temperature, ion_temperature_error : float
        The temperature of the ions' mean kinetic energy, in K. It should be that of the crystal.
    """

    temperature: float
    tensor: Array
    tensor_error: Array
    constant: float
    constant_error: float
    ion_temperature: float
    ion_temperature_error: float
    _tracks: Array = field(repr=False)  #: In Å, with axes (time, xyz, ion).
    _interval: float = field(repr=False)  #: The time between two records, in ps.
    note: str = "This is a simulation, with the pair potential as it is and without electrons."

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "temperature": "temperature",
        **dict.fromkeys(["constant", "constant_error"], "diffusivity"),
        **dict.fromkeys(["ion_temperature", "ion_temperature_error"], "temperature"),
    }
    _ARRAYS: ClassVar[Mapping[str, str]] = dict.fromkeys(["tensor", "tensor_error"], "diffusivity")

    def _mean_squares(self) -> tuple[Array, Array]:
        """Some lags in ps, and the mean square displacement in Å² along the fastest direction."""
        along = np.linalg.eigh(self.tensor)[1][:, -1] @ self._tracks
        lags = np.unique(np.geomspace(1, len(along) // 2, 40).astype(int))
        return lags * self._interval, np.array(
            [np.mean((along[n:] - along[:-n]) ** 2) for n in lags]
        )


def plan_flights(
    system: CrystalSystem, line: Line, speed: float, particles: int, free: bool
) -> Plan[Depths]:
    """Launches of ions from a well along a line, until they stop or, if held on it, first turn."""
    system.structure.require_phonons("the simulation")
    particles = whole("particles", particles, 1, limits.SAMPLES)
    launch = Launch.from_well(system, speed, line)
    steps = checked_path(system, launch) + 300  # a fast ion takes about one for each Å
    remedy = "use a lower energy, or walk(), which holds for so fast an ion"
    within("the steps of one flight", steps, _MOST_FLIGHT_STEPS / 5, remedy)
    atoms = _FLIGHT_BOX.prod() / system.structure.volume * len(system.structure.masses)
    work = atoms * steps * particles

    def run(rng: Seed, executor: Executor | None, progress: bool) -> Depths:
        function, tasks = partial(_fly, system, line, launch, free), split(particles, _FLIGHTS, rng)
        (tally,) = run_tasks(function, tasks, executor, progress, fold=Tally.merged)
        depths = depths_of(tally, "simulation")
        return replace(depths, note=check_outcome(system, launch, depths, tally.least["closest"]))

    return Plan(Cost("atoms × steps × ions", work, limits.ATOM_STEPS, "use fewer particles"), run)


def flight_boxes(system: CrystalSystem, line: Line, launch: Launch, task: Task) -> Boxes:
    """Thermal boxes, each with an ion that is about to leave its well."""
    (size, seed), energy = task, system.mass * launch.speed**2 / 2
    assert launch.well is not None
    sides = [*np.linalg.norm(line.basis[:2] @ line.frame[:2].T, axis=1), line.period]
    reach = reach_of(system.pairs.values(), max(_FAINTEST, 2e-5 * energy))
    ions = np.tile((launch.well @ launch.frame)[:, None], size)
    for scale in 1, _SLOW_BOX:
        cells = np.maximum(np.round(scale * _FLIGHT_BOX / sides), 2)
        boxes = Boxes(system, line.basis, cells, max(reach, 4.5), ions, np.random.default_rng(seed))
        if launch.speed > _SLOW * boxes.sound_speed:
            break
    boxes.thermalise()
    boxes.ion_velocity += (launch.velocity @ launch.frame)[:, None]
    return boxes


def _fly(system: CrystalSystem, line: Line, launch: Launch, free: bool, task: Task) -> Tally:
    boxes, axis = flight_boxes(system, line, launch, task), line.frame[2]
    start, watch, number = boxes.ions[:, :1].copy(), StopWatch(boxes.ions), np.arange(task[0])
    final, refreshed = boxes.ions.copy(), boxes.ions.copy()
    # A head-on collision turns within a distance that shrinks as the energy grows.
    r, energy = np.geomspace(1e-3, 2, 200), system.mass * launch.speed**2 / 2
    turning = min(r[pair(r) > energy].max(initial=r[0]) for pair in system.pairs.values())
    ion_step = float(np.clip(turning / 6, 0.01, _ION_STEP)) if free else _ION_STEP
    for _ in range(_MOST_FLIGHT_STEPS):
        before, speed = boxes.ions.copy(), np.linalg.norm(boxes.ion_velocity, axis=0)
        fastest = max(1.1 * speed.max(), _trapped_speed(system))
        time = boxes.advance(fastest, ion_step, None if free else axis)
        if free:
            done = watch.stopped(boxes.ions, np.linalg.norm(boxes.ions - before, axis=0), time)
        else:
            done = axis @ boxes.ion_velocity <= 0
        final[:, number] = boxes.ions
        laps = np.abs(np.linalg.solve(boxes.box.T, boxes.ions - refreshed[:, number])).max(axis=0)
        if (due := (laps > 0.5) & (speed > 1.5 * boxes.sound_speed)).any():
            boxes.refresh(due)
            refreshed[:, number[due]] = boxes.ions[:, due]
        if done.any():
            boxes.keep(~done)
            watch.keep(~done)
            if not (number := number[~done]).size:
                break
    tally = Tally([])
    tally.inside, tally.running = [launch.frame @ (final - start)], number.size
    tally.keep_least("closest", boxes.closest)
    return tally


def _trapped_speed(system: CrystalSystem) -> float:
    """A speed that a trapped ion rarely exceeds, and that resolves its vibration in the well."""
    return math.sqrt(2 * max(6 * system.temperature, 300) / system.mass)


def simulate_thermal(
    system: CrystalSystem,
    duration: float,
    particles: int,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> SimulatedDiffusion:
    """Follow thermal ions for `duration` ps, and measure D."""
    system.structure.require_phonons("the simulation")
    if not system.temperature:
        raise ValueError("an ion does not diffuse in a cold crystal; give a temperature above 0")
    duration = real("duration in ps", duration, 3 * LAG, 5000)
    particles = whole("particles", particles, 2, limits.SAMPLES)
    remedy = "use fewer particles, or a shorter duration"
    within("the places to record", 3 * particles * duration / _RECORD, limits.HISTORY, remedy)
    function = partial(_diffuse, replace(system, drag=None), duration)
    blocks = run_tasks(function, split(particles, _THERMAL_IONS, rng), executor, progress)
    tracks, heat = (np.concatenate([block[i] for block in blocks], axis=-1) for i in (0, 1))
    interval = blocks[0][2]

    lag, squares = round(LAG / interval), []
    for n in lag, 2 * lag:
        moves = (tracks[n:] - tracks[:-n])[:: max(lag // 10, 1)].astype(float)
        squares.append(np.einsum("tin,tjn->nij", moves, moves) / len(moves))
    each = system.structure.symmetrised((squares[1] - squares[0]) / (2 * lag * interval))
    fast = np.linalg.eigh(each.mean(axis=0))[1][:, -1]
    along, root = each @ fast @ fast, math.sqrt(particles)
    if (
        along.std(ddof=1) / root > _MOST_NOISE * along.mean()
        or along.mean() * duration * particles < 30
    ):
        warn(
            ConvergenceWarning,
            "the ions hopped too rarely for the simulation to measure D",
            "Use a longer duration, more particles or a higher temperature.",
        )
    return SimulatedDiffusion(
        system.temperature,
        each.mean(axis=0),
        each.std(axis=0, ddof=1) / root,
        float(along.mean()),
        float(along.std(ddof=1) / root),
        float(heat.mean()),
        float(heat.std(ddof=1) / root),
        tracks,
        interval,
    )


def _diffuse(system: CrystalSystem, duration: float, task: Task) -> tuple[Single, Array, float]:
    """The tracks, the k_BT of each ion's mean kinetic energy, and the time between records."""
    (size, seed), basis = task, geometry.shortened(system.structure.lattice)
    rng = np.random.default_rng(seed)
    # Ions start with the Boltzmann weights of the cheap landscape, so that few start in a cage.
    points = rng.random((int(300 * system.structure.volume), 3)) @ basis
    energy = system.relaxed_alone(points)
    weight = np.exp((energy.min() - energy) / system.temperature)
    ions = rng.choice(points, size, p=weight / weight.sum()).T
    cells = np.maximum(np.ceil(_THERMAL_BOX / np.linalg.norm(basis, axis=1) - 0.2), 2)
    reach = reach_of(system.pairs.values(), _THERMAL_FAINTEST)
    boxes = Boxes(system, basis, cells, reach, ions, rng)
    boxes.longest_step *= _THERMAL_STEP
    boxes.thermalise()

    speed = _trapped_speed(system)
    step = boxes.advance(speed, _ION_STEP)
    within("the steps of one run", duration / step, limits.CRYSTAL_STEPS, "use a shorter duration")
    for count in range(round(_SETTLING / step)):
        if count % math.ceil(_SETTLING_REDRAW / step) == 0:
            boxes.redraw_velocities(ions_too=True)
        boxes.advance(speed, _ION_STEP)
    per_record = math.ceil(_RECORD / step)
    tracks = np.empty((round(duration / step / per_record) + 1, 3, size), np.float32)
    squares = np.zeros(size)
    for record in watched(range(len(tracks)), "record", delay=1):
        tracks[record] = boxes.ions
        squares += np.sum(boxes.ion_velocity**2, axis=0)
        for _ in range(per_record):
            boxes.advance(speed, _ION_STEP)
        if record % math.ceil(_REDRAW / (per_record * step)) == 0:
            boxes.redraw_velocities(ions_too=False)
    return tracks, system.mass * squares / (3 * len(tracks)), per_record * step

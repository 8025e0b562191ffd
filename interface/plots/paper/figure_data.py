"""The simulations behind the figures. Those that several figures share are run once."""

from concurrent.futures import Executor
from typing import Any

from ....random_walk import DiffusionResult, diffusion, sweep
from ....verify import Diffusion, Trajectories, simulate_diffusion, simulate_trajectories
from ....verify.checks.published import diffusion_system, paper_system


class Runs:
    """Seeded runs at the paper's sample sizes, or at reduced ones."""

    def __init__(self, full: bool, executor: Executor | None) -> None:
        self.full, self.executor = full, executor
        self._trajectories: dict[int, Trajectories] = {}
        self._diffusion: dict[tuple[float, float], Diffusion] = {}
        self._calculated: dict[float, DiffusionResult] = {}

    def size(self, reduced: int, paper: int) -> int:
        """One of two sample sizes."""
        return paper if self.full else reduced

    def stated(self, count: int, paper: int, what: str) -> str:
        """A sample size in words, with the paper's if that is larger."""
        return f"{count:,} {what}" + (f" (the paper: {paper:,})" if count < paper else "")

    def options(self, seed: int) -> dict[str, Any]:
        """The keywords of a sampling function."""
        return {"rng": seed, "executor": self.executor, "progress": True}

    def trajectories(self, memory: int) -> Trajectories:
        """Whole trajectories from speed 120."""
        if memory not in self._trajectories:
            self._trajectories[memory] = simulate_trajectories(
                paper_system(), 120, self.size(60, 250), memory=memory, **self.options(memory)
            )
        return self._trajectories[memory]

    def diffusion(self, temperatures: tuple[float, ...], memory: float = 100) -> list[Diffusion]:
        """Ions from rest at each temperature. Reduced runs end before a memory of 100 acts."""
        missing = [t for t in temperatures if (t, memory) not in self._diffusion]
        options = {"memory": memory, **self.options(1)}
        runs = sweep(
            simulate_diffusion, map(diffusion_system, missing), self.ions, self.duration, **options
        )
        self._diffusion |= {(t, memory): run for t, run in zip(missing, runs, strict=True)}
        return [self._diffusion[t, memory] for t in temperatures]

    def calculated(self, temperatures: tuple[float, ...]) -> list[DiffusionResult]:
        """The lattice model's diffusion for the same systems."""
        missing = [t for t in temperatures if t not in self._calculated]
        results = sweep(diffusion, map(diffusion_system, missing), executor=self.executor)
        self._calculated |= dict(zip(missing, results, strict=True))
        return [self._calculated[t] for t in temperatures]

    @property
    def ions(self) -> int:
        """How many start from rest. The paper's twenty leave the histograms mostly noise."""
        return self.size(60, 60)

    @property
    def duration(self) -> int:
        """For how many periods they are followed."""
        return self.size(100, 500)

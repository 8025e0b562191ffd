"""The simulations behind the figures. Those that several figures share are run once."""

from concurrent.futures import Executor
from typing import Any

from ....random_walk import sweep
from ....verify import Diffusion, Trajectories, simulate_diffusion, simulate_trajectories
from ....verify.checks.published import diffusion_system, paper_system


class Runs:
    """Seeded runs at the paper's sample sizes, or at reduced ones."""

    def __init__(self, full: bool, executor: Executor | None) -> None:
        self.full, self.executor = full, executor
        self._trajectories: dict[int, Trajectories] = {}
        self._diffusion: dict[tuple[float, float], Diffusion] = {}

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
        """Twenty ions from rest at each temperature. Reduced runs end before memory 100 acts."""
        duration = self.size(100, 500)
        missing = [t for t in temperatures if (t, memory) not in self._diffusion]
        systems = map(diffusion_system, missing)
        runs = sweep(simulate_diffusion, systems, 20, duration, memory=memory, **self.options(1))
        self._diffusion |= {(t, memory): run for t, run in zip(missing, runs, strict=True)}
        return [self._diffusion[t, memory] for t in temperatures]

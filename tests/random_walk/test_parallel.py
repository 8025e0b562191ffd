import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from chaindrag import Beam, Crystal, Layer
from chaindrag.analytics import ValidityWarning, single_pass
from chaindrag.random_walk import sweep, walk
from chaindrag.verify import (
    simulate_diffusion,
    simulate_drift,
    simulate_passes,
    simulate_trajectories,
)
from chaindrag.verify.checks.published import paper_system


@pytest.fixture(
    scope="module",
    params=[
        "threads",
        *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("processes", "dask")),
    ],
)
def executor(request):
    if request.param == "dask":
        distributed = pytest.importorskip("distributed")
        options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
        options["worker_dashboard_address"] = "127.0.0.1:0"
        options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
        with (
            distributed.LocalCluster(n_workers=2, **options) as cluster,
            cluster.get_client() as client,
        ):
            yield client.get_executor()
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with ThreadPoolExecutor(3) as pool:
            yield pool


@pytest.mark.usefixtures("stretched")
def test_one_seed_gives_one_result_on_any_executor(executor):
    system = paper_system()
    wafer = Beam("B", [Layer("SiO2", 5), Crystal.from_structure("Si")])
    for run in (
        lambda **k: walk(system, 60, 60_000, **k).passes,
        lambda **k: walk(system, 60, 30_000, "refined", **k).loss_by_speed().mean,
        lambda **k: Beam("As", "Si").walk(5, 5001, **k).position,
        lambda **k: wafer.walk(0.05, 2001, tilt=7, **k).position,
        lambda **k: simulate_passes(system, 120, 1000, **k).losses,
        lambda **k: (
            simulate_trajectories(system, 120, 20, max_passes=2, ring=4096, **k)
            .loss_by_speed(1)
            .mean
        ),
        lambda **k: (
            simulate_drift(system, [60] * 9, 0.1, 1, ions_per_ring=1, ring=8192, **k).velocity
        ),
        lambda **k: simulate_diffusion(system, 9, 1, ring=8192, **k).displacement,
    ):
        np.testing.assert_array_equal(run(rng=1), run(rng=1, executor=executor))


def test_a_sweep_brings_warnings_and_errors_home(executor):
    systems = [paper_system(2), paper_system(20)]
    with pytest.warns(ValidityWarning, match="lattice") as record:
        losses = sweep(single_pass, systems, 60, executor=executor)
    assert {str(w.message).split(":")[0] for w in record} >= {
        "For the sweep's index 0",
        "For the sweep's index 1",
    }
    assert losses[1].mean == pytest.approx(100 * losses[0].mean)
    with pytest.raises(ValueError, match="speed"):
        sweep(single_pass, systems, -1, executor=executor)


def test_equal_unseeded_tasks_are_not_merged(executor):
    runs = sweep(walk, [paper_system()] * 4, 120, 20, executor=executor)
    assert len({run.passes.tobytes() for run in runs}) == 4

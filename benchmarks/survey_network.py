"""Compare the network of wells with simulations and with experiment.

    python benchmarks/survey_network.py FOLDER

The folder holds the phonopy files of other projects that ``verify/checks/data/README.md`` names.
It takes forty minutes on one core, and writes ``survey/network.csv`` and ``survey/measured.csv``.
"""

import sys

import cases
import numpy as np

from chaindrag import Guest
from chaindrag.analytics.crystal import BOLTZMANN

# Each of these is simulated where its barrier is 5.5 k_BT. The warning of a shallow well rests on
# the first, and no limit on the fresh ones.
SHALLOW = [("Al/phonopy_disp.yaml", "H", "Al 120000 0.36")]
FRESH = [
    ("silicon.yaml", "He", "Si 150000 0.36"),
    ("silicon.yaml", "Li", "Morse"),
    ("gan.yaml", "He", "Ga 200000 0.3 N 90000 0.3"),
    ("rutile.yaml", "He", "ZBL"),
    ("phono3py_params_ZnTe.yaml.xz", "Li", "Zn 250000 0.33 Te 400000 0.35"),
    ("MgO/phonopy_disp.yaml", "He", "Mg 140000 0.33 O 110000 0.33"),
    ("ZnO/phonopy_disp.yaml", "Li", "Zn 250000 0.33 O 130000 0.33"),
    ("SnO2/phonopy_disp.yaml", "Li", "Sn 300000 0.3 O 150000 0.3"),
]
HOSTS = {
    "silicon": "phonopy_params_Si.yaml",
    "diamond": "phonopy_params-C-diamond.yaml.xz",
    "rutile": "rutile.yaml",
}


def row(kind, name, guest, simulated, error, barrier="", ion_temperature=""):
    """D is in Å²/ps."""
    result, warned = cases.with_warning(guest.diffusion)
    return {
        "kind": kind,
        "case": name,
        "temperature": guest.temperature,
        "constant": 1e4 * result.constant,
        "warned": warned,
        "reference": simulated,
        "reference_error": error,
        "barrier": guest.migration_barrier,
        "reference_barrier": barrier,
        "ion_temperature": ion_temperature,
    }


def against_simulations(folder):
    for case in cases.reference("network"):
        guest = Guest(
            cases.crystal(case["crystal"], folder),
            ion=case["ion"],
            temperature=case["temperature"],
            potential=cases.potential(case["potential"]),
        )
        stored = case["diffusion_constant"], case["diffusion_error"], case["barrier"]
        yield row("reference", f"{case['ion']} in {case['crystal']}", guest, *stored)
    for case in cases.reference("channel_diffusion"):
        guest = cases.in_cubic(case, Guest)
        yield row("cubic", "", guest, case["diffusion_constant"], case["diffusion_error"])
        # A third of the hops are along one axis.
        rate = 1e-12 * cases.with_warning(guest.diffusion)[0].hop_rate / 3
        yield row("cubic rate", "", guest, case["hop_rate"], 0.04 * case["hop_rate"]) | {
            "constant": rate
        }
    for name, ion, pair in SHALLOW + FRESH:
        guest = Guest(
            cases.crystal(name, folder), ion=ion, temperature=0, potential=cases.potential(pair)
        )
        guest = guest.replace(temperature=float(f"{guest.migration_barrier / 5.5 / BOLTZMANN:.2g}"))
        run = guest.simulate_diffusion(200, 64, rng=0)
        simulated = 1e4 * run.constant, 1e4 * run.constant_error, "", run.ion_temperature
        yield row(
            "fresh" if (name, ion, pair) in FRESH else "reference",
            f"{ion} in {name}{', attractive' * (pair == 'Morse')}",
            guest,
            *simulated,
        )


def against_experiment(folder):
    """The prefactor that goes with the measured activation energy, as the known barrier."""
    for case in cases.reference("measured"):
        energy, temperature = 1000 * case["activation_eV"], case["at_K"]
        host = cases.crystal(HOSTS[case["host"]], folder)
        guest = Guest(host, ion=case["ion"], temperature=temperature, migration_barrier=energy)
        result, warned = cases.with_warning(guest.diffusion)
        yield case | {
            "calculated": result.constant * np.exp(energy / BOLTZMANN / temperature),
            "warned": warned,
        }


if __name__ == "__main__":
    cases.write("measured", against_experiment(sys.argv[1]))
    cases.write("network", against_simulations(sys.argv[1]))

"""Measured D as it is published, and further layouts of a hop's profile."""

import json

import numpy as np
import pytest

from chaindrag import example_path, load_system
from chaindrag.interface.files.tables.measurements import read_measurements

T = np.array([410.0, 520, 610, 790])
D = 3e-3 * np.exp(-3500 / T)


def read(tmp_path, header, *columns, separator=","):
    rows = (separator.join(f"{x:.9g}" for x in row) for row in zip(*columns, strict=True))
    (tmp_path / "d.txt").write_text("\n".join([header, *rows]), "utf-8")
    return read_measurements(str(tmp_path / "d.txt"), laboratory=True)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("1000/T,log D", (1000 / T, np.log10(D))),
        ("1000/T (K⁻¹),ln(D/m² s⁻¹)", (1000 / T, np.log(D / 1e4))),
        ("10^4/T [1/K],lg D [cm^2/s]", (1e4 / T, np.log10(D))),
        ("10³ K/T,log10(D / (cm2/s))", (1e3 / T, np.log10(D))),
        ("1/T (10^-3 K^-1),log_D_m2_s", (1e3 / T, np.log10(D / 1e4))),
        ("Reciprocal temperature (1000/K),D", (1e3 / T, D)),
        ("1000_over_T,D", (1e3 / T, D)),
        ("1/T,-log D", (1 / T, -np.log10(D))),
        ("1/kT (1/eV),ln D", (11604.518 / T, np.log(D))),
        ("# plotted as log D against 1000/T\nT,D", (T, D)),
        ("T_K,D_m2_s", (T, D / 1e4)),
        ("T/K,10¹⁰ D/(m² s⁻¹)", (T, D * 1e6)),
        ("T (K),D (10^-6 cm2/s)", (T, D * 1e6)),
        ("T (K),D x 10^6 (cm2/s)", (T, D * 1e6)),
        ("T (K),D [1e-10 m^2/s]", (T, D * 1e6)),
        ("T (ºC),D (cm^2/sec)", (T - 273.15, D)),
        ("TempC,D", (T - 273.15, D)),
        ("T_C,Diffusivity (µm²/s)", (T - 273.15, D * 1e8)),
        ("D,T", (D, T)),
        ("T,T_err,D", (T, T / 100, D)),
        ("T (K),1000/T,D (m2/s),log D", (T, 1000 / T, D / 1e4, np.log10(D))),
    ],
)
def test_each_heading_gives_the_same_measurements(header, columns, tmp_path):
    heat, constant, error = read(tmp_path, header, *columns)
    np.testing.assert_allclose([heat, constant], [T, D], 1e-6)
    assert error is None


@pytest.mark.parametrize("header", ["1000/T log D (m2/s)", "# 1000/T  log10(D/m2/s)"])
def test_blanks_may_separate_the_columns(header, tmp_path):
    heat, constant, _ = read(tmp_path, header, 1000 / T, np.log10(D / 1e4), separator=" ")
    np.testing.assert_allclose([heat, constant], [T, D], 1e-6)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("T,D,relative error", (T, D, 0.1 + 0 * D)),
        ("T,D,error (%)", (T, D, 10 + 0 * D)),
        ("T,dT,D (m2/s),dD", (T, T / 50, D / 1e4, D / 1e5)),
        ("T,D (10^-6 cm2/s),error", (T, D * 1e6, D * 1e5)),
        ("T,ln D,error", (T, np.log(D), 0.1 + 0 * D)),
    ],
)
def test_each_kind_of_error(header, columns, tmp_path):
    np.testing.assert_allclose(read(tmp_path, header, *columns)[2], D / 10, 1e-6)


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("", (1000 / T, D), "looks like 1000/T"),
        ("1/T,D", (1000 / T, D), "looks like 1000/T"),
        ("", (D, T), "swapped"),
        ("", (T, np.log10(D)), "logarithm"),
        ("T,D", (T, D * 1e6), "power of ten"),
        ("T (K),sigma (S/cm)", (T, D), "conductivity"),
        ("1000/T,log(σT)", (1000 / T, D), "conductivity"),
        ("T,Dm2s", (T, D), "unknown"),
        ("T (F),D", (T, D), "unknown"),
    ],
)
def test_what_cannot_be_t_and_d_is_refused(header, columns, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, header, *columns)


X = np.linspace(0, 3, 9)
E = 0.27 * np.exp(-2.5 * (X - 1.5) ** 2)  # in eV
N = np.arange(9)
HARTREE, BOHR = 27.211386, 0.529177


def lines(*columns, separator=" "):
    return "\n".join(separator.join(f"{x:.10g}" for x in row) for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Energy summary\nImage Total E (eV)   Rel E (eV)\n" + lines(N, E - 91, E),
        "image,distance_A,energy_eV,relative_energy_meV\n"
        + lines(N, X, E - 91, 1e3 * E, separator=","),
        "# image distance energy force image\n" + lines(N, X, E, np.gradient(E), N),
        "# converged to 10 meV/A\n" + lines(N, X, E, np.gradient(E), N),
        lines(
            *np.transpose(
                [[n, *(f * E / HARTREE - 40), *np.diff(X) / BOHR] for n, f in enumerate((2, 1))]
            )
        ),
    ],
    ids=["a title", "total and relative", "VTST, named", "VTST, with a remark", "CP2K"],
)
def test_each_layout_of_a_hop_gives_its_barrier(text, tmp_path, stretched):
    (tmp_path / "hop.dat").write_text(text)
    (tmp_path / "s.toml").write_text(
        "path = 'hop.dat'\nrelaxed = false\nspacing_angstrom = 3\nion_mass_u = 7\n"
        "framework_mass_u = 32\nband_bottom_meV = 5\nband_top_meV = 50\ntemperature_K = 300\n"
    )
    assert load_system(tmp_path / "s.toml").migration_barrier == pytest.approx(270, 0.02)


def test_a_path_on_the_command_line_keeps_the_files_keys(cli, tmp_path):
    (tmp_path / "hop.dat").write_text("x (Å), E (eV)\n" + lines(X, E, separator=","))
    (tmp_path / "s.toml").write_text(
        example_path("illustrative.toml").read_text() + "relaxed = true\n"
    )
    out = cli("loss --speed 6000 --system s.toml --path hop.dat --format json")[1]
    assert json.loads(out)["system"]["relaxed"] is True
    status, _, error = cli("describe --system s.toml --path hop.dat --framework-mass-u 0")
    assert (status, "framework_mass_u" in error, "hop.dat" in error) == (2, True, False)

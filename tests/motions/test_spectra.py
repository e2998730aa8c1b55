import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError
from record_files import G, shaking
from scipy import signal

from retrofit.errors import InputError
from retrofit.motions import SpectrumSpec, resolve_spectrum, response_spectra

spectrum = TypeAdapter(SpectrumSpec).validate_python
HIGHWAY = [
    {"type": "highway-bridge", "level": level, "ground": ground}
    for level in (1, "2-I", "2-I-2002", "2-II")
    for ground in ("I", "II", "III")
]
EUROCODE = [{"type": "eurocode-8", "ag": 0.3, "ground": ground, "shape": n} for ground in "ABCDE" for n in (1, 2)]
NOTIFICATION = [{"type": "notification", "soil": soil} for soil in (None, 1, 2, 3)]
ASCE = {"type": "asce-7", "sds": 1.0, "sd1": 0.6, "tl": 8}


@pytest.mark.parametrize("damping", [0, 0.02, 0.3])
def test_a_step_overshoots_by_the_closed_form(damping):
    half_cycle_of_one_second = 2 * np.sqrt(1 - damping**2)
    psa = response_spectra(np.ones(300), 0.01, half_cycle_of_one_second, damping)
    assert psa == pytest.approx(1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2)), rel=1e-10)


def test_a_table_at_any_damping_agrees_with_scipy():
    ground, periods, ratios = shaking(200), np.array([0.1, 0.7, 50]), np.array([0, 0.05, 1, 2.5])
    table = response_spectra(ground, 0.01, periods[:, None], ratios)
    for (row, column), psa in np.ndenumerate(table):
        omega = 2 * np.pi / periods[row]
        response = signal.lsim(([omega**2], [1, 2 * ratios[column] * omega, omega**2]), ground, 0.01 * np.arange(200))
        assert psa == pytest.approx(np.abs(response[1]).max(), rel=1e-8)


def test_peaks_between_samples_are_found_at_short_periods():
    assert response_spectra(np.ones(50), 0.02, 0.02, 0) == pytest.approx(2)  # at rest again at every sample
    assert response_spectra([0, 3, -4], 0.02, [0, 1e-4]) == pytest.approx([4, 4], rel=1e-2)


@pytest.mark.parametrize("arguments", [([0, np.nan], 0.01, 1), ([0, 1], 0, 1), ([0, 1], 0.01, -1), ([0, 1], 1, 1, -1)])
def test_nonsense_gives_no_spectrum(arguments):
    with pytest.raises(ValueError, match=r"finite"):
        response_spectra(*arguments)


@pytest.mark.parametrize(
    ("table", "periods", "expected"),
    [
        (HIGHWAY[0], [0.01, 0.5, 2], [1.6, 2.0, 1.1]),
        (HIGHWAY[4] | {"zone": 1.2}, [0.125, 0.5, 2], [1.2 * 21.53 / 2, 15.6, 7.02]),
        (HIGHWAY[8], [0.05, 1, 4], [7, 10, 5]),
        (HIGHWAY[10], [0.125, 1, 8], [32.24 / 4, 17.5, 23.71 / 32]),
        ("notification", [0, 0.1, 0.5, 2], [3.2, 6.2, 8, 2.56]),
        ({"type": "notification", "level": "rare", "soil": 2, "zone": 0.9}, [0.5, 2], [2.16, 0.9 * 2.025 * 0.512]),
        ("bri-l2", [0.02, 0.2, 0.6, 2], [3.5, 10, 10, np.pi]),
        (EUROCODE[4], [0, 0.4, 1.2, 4], 0.3 * G * 1.15 * np.array([1, 2.5, 1.25, 2.5 * 0.6 * 2 / 16])),
        (ASCE, [0, 0.06, 0.3, 2, 10], G * np.array([0.4, 0.7, 1, 0.3, 0.048])),
        (ASCE | {"level": "mce", "factor": 2}, [0.3], [3 * G]),
        ({"type": "table", "periods": [0, 1, 4], "values": [4, 8, 2], "units": "m/s2"}, [0.5, 2, 8], [6, 4, 1]),
    ],
)
def test_design_spectra_at_points_worked_from_the_codes(table, periods, expected):
    assert spectrum(table).psa(periods) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("table", [*HIGHWAY, *EUROCODE, *NOTIFICATION, ASCE, "bri-l2"], ids=str)
def test_branches_meet_which_a_mistyped_constant_would_prevent(table):
    psa = spectrum(table).psa(np.geomspace(0.02, 10, 5000))
    assert np.abs(np.diff(np.log(psa))).max() < 0.02


@pytest.mark.parametrize(
    ("table", "factor"),
    [(HIGHWAY[10], 0.8), ("notification", 0.75), (EUROCODE[0], np.sqrt(10 / 15)), ("bri-l2", np.sqrt(4.75 / 8.5))],
)
def test_each_code_reduces_for_ten_per_cent_damping_in_its_own_way(table, factor):
    five, ten = spectrum(table).psa(1.0, [0.05, 0.1])
    assert ten / five == pytest.approx(factor)


def test_a_users_table_is_read_with_its_units(tmp_path):
    (tmp_path / "site.csv").write_text("Site B\nT (s);Sa (g)\n0,1;0,8\n1;0,5\n")
    table = resolve_spectrum(spectrum({"type": "table", "file": "site.csv"}), tmp_path)
    assert table.psa([0.1, 1]) == pytest.approx([0.8 * G, 0.5 * G])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.1,8\n1,5\n", "does not state its units"),
        ("T,Sv (cm/s)\n0.1,8\n1,5\n", "holds velocity"),
        ("f (Hz),Sa (g)\n0.1,8\n1,5\n", "periods in seconds"),
        ("T,Sa (g)\n1,8\n0.5,5\n2,x\n", "(?s)row 3: the period 0.5.*row 4"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, message):
    (tmp_path / "site.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        resolve_spectrum(spectrum({"type": "table", "file": "site.csv"}), tmp_path)


def test_an_inline_table_needs_units():
    with pytest.raises(ValidationError, match="units"):
        spectrum({"type": "table", "periods": [0, 1], "values": [1, 1]})

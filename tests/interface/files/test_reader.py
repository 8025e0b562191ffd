import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chaindrag.interface import read_table
from chaindrag.interface.files.numerals import parse_grid
from chaindrag.interface.files.writing import write_whole

CLEAN = "x,phi\n-0.5,20\n0.001,12.25\n1500,0\n"
TABLE = [[-0.5, 20], [0.001, 12.25], [1500, 0]]


@pytest.fixture
def read(tmp_path):
    def read(data, columns=2):
        path = tmp_path / "table.txt"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_table(path, columns).tolist()

    return read


@pytest.mark.parametrize(
    "data",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n,,\n", " # note\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", "   ", ";", ", ", " \t", "|")),
        *(CLEAN.replace(",", separator).replace(".", ",") for separator in (";", "\t", " ")),
        CLEAN.replace("phi", "Énergie").encode("cp1252"),
        CLEAN.replace("-0.5", "−.5").replace("0.001", "1.0D-3").replace("1500", "+1.5E3"),
        f"# made by hand\nLithium in a 1D channel, run 7\n\n{CLEAN}",
        f"2026 measurements\n{CLEAN}",
        "1500 0\n-.5 20.\n1e-3 12.25",
        '"x","phi"\n"-0,5","20"\n"0,001","12,25"\n"1500","0"\n',
        "x,phi,remark\n-0.5,20,checked\n0.001,12.25,\n1500,0,far out\n",
        "-0,5;20\n0,001;12.25\n1500;0\n",
        "phi,x\n20,-0.5\n12.25,0.001\n0,1500\n",
    ],
)
def test_one_table_saved_in_many_ways(read, data):
    assert read(data) == TABLE


@pytest.mark.parametrize(
    "data",
    ["v\n80\n50,5\n120\n", "50.5\n80\n120", "120 80 50.5", "50.5, 80, 120", "v;\n50,5;\n80;\n120;"],
)
def test_lists_of_speeds(read, data):
    assert read(data, 1) == [[50.5], [80], [120]]


@pytest.mark.parametrize(
    ("data", "columns", "message"),
    [
        ("0,20\n1,abc\n", 2, "line 2: 'abc' is not"),
        ("x,phi\n0,2O\n1,12\n", 2, "line 2: '2O' is not"),
        ("O,20\n1,12\n", 2, "line 1: 'O' is not"),
        ("0,20\n1\n2,3\n", 2, "line 2: expected 2 columns"),
        ("0,20,1\n1,12,1\n", 2, "line 1: expected 2 columns"),
        ("0,20\n1,nan\n", 2, "line 2"),
        ("0,20\n1,__import__('os')\n", 2, "line 2"),
        ("80\n#N/A\n90\n", 1, "line 2"),
        ("speed\nabout 80\n90\n", 1, "line 2: .*title"),
        ("~80\n90\n", 1, "line 1"),
        ("0,5;1.250\n1;2\n", 2, "line 1: .*one decimal mark"),
        ("nan\n90\n", 1, "line 1"),
        ("80\n1e999\n", 1, "line 2"),
        ("800\n1,200\n", 1, "line 2: .*decimals or thousands"),
        ("80.5\n90,5\n", 1, "line 2: .*one decimal mark"),
        ("50,80\n", 1, "line 1: .*one number or several"),
        ("height,weight\n50,1\n80,2\n", 1, "line 2: .*found 2"),
        ("# nothing\n", 1, "no rows"),
        (b"PK\x03\x04\x00 a spreadsheet", 1, "not a text file"),
        pytest.param(b"1\n" * 5_000_001, 1, "limit", id="huge"),
    ],
)
def test_ambiguous_and_damaged_files(read, data, columns, message):
    with pytest.raises(ValueError, match=message):
        read(data, columns)


@settings(max_examples=400)
@given(
    st.binary(max_size=40) | st.text("0123456789.,;\t\n\r -−eD\"'#x|\ufeff", max_size=40),
    st.integers(1, 2),
)
def test_any_file_gives_a_table_or_a_clear_error(read, data, columns):
    try:
        outcome = np.array(read(data, columns))
    except ValueError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert "table.txt" in outcome
    else:
        assert outcome.shape[1] == columns
        assert np.isfinite(outcome).all()


PIECES = st.sampled_from(
    ["1", "0", "-3", "2.5", "1e308", "-1e308", "1e-320", "nan", "inf", "log", ""]
)


@settings(max_examples=400)
@given(st.text(max_size=12) | st.lists(PIECES, max_size=5).map(":".join))
def test_any_grid_gives_numbers_or_a_clear_error(word):
    try:
        outcome = parse_grid("speed", [word])
    except ValueError as error:
        outcome = str(error)
    assert "speed" in outcome if isinstance(outcome, str) else outcome.size >= 1


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("no space left")

    path = tmp_path / "result.csv"
    write_whole(path, b"old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        write_whole(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]

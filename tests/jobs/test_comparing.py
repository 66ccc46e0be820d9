import pytest

from hiddenbias.jobs.comparing import compare_results
from hiddenbias.report.front import LEFT_OVER

TABLE = "row,p_upper,std_diff\n123456789012,1e-30,0\n2,0.123456789012,0.5\n"


def differences(folder, file, kept, fresh):
    for name, text in {"kept": kept, "fresh": fresh}.items():
        (folder / name).mkdir()
        (folder / name / file).write_bytes(text.encode())
    return compare_results(folder / "kept", folder / "fresh").differences


@pytest.mark.parametrize(
    ("old", "new", "difference"),
    [
        ("0.123456789012", "0.123456789013", None),
        (",0\n", ",2e-17\n", None),
        ("\n", "\r\n", None),
        ("0.123456789012", "0.12345", "row 2, p_upper"),
        ("1e-30", "1e-20", "row 1, p_upper"),
        ("123456789012,", "123456789013,", "row 1, row"),
        ("0.5", "-0.5", "row 2, std_diff"),
        ("0.5", "", "row 2, std_diff"),
        ("2,0.123456789012,0.5\n", "", "row 2: missing"),
        ("std_diff", "other", "column other"),
    ],
)
def test_only_the_last_digits_may_differ(tmp_path, old, new, difference):
    found = differences(tmp_path, "main.csv", TABLE.replace(old, new), TABLE)
    assert [difference in line for line in found] == [True] if difference else found == []


@pytest.mark.parametrize(
    ("column", "kept", "fresh"),
    [("expected_p", "1e-30", "1e-20"), ("id", "1234567890123456789", "1234567890123456788")],
)
def test_a_tiny_p_value_or_a_long_id_is_compared_in_full(tmp_path, column, kept, fresh):
    assert differences(tmp_path, "main.csv", f"{column}\n{kept}\n", f"{column}\n{fresh}\n")


@pytest.mark.parametrize(("seed", "count"), [(1, 0), (2, 1)])
def test_another_python_or_a_left_over_table_is_no_difference(tmp_path, seed, count):
    line = "The analysis was run with hiddenbias {} on Python {}, with the random seed {}.\n"
    kept = f"  {LEFT_OVER} old.csv.\n" + line.format("0.1.0", "3.12.1", seed)
    fresh = line.format("0.2.0", "3.13.4", 1)
    assert len(differences(tmp_path, "summary.txt", kept, fresh)) == count

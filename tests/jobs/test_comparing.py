import pytest

from hiddenbias.jobs.comparing import compare_results

TABLE = "row,p_upper,std_diff\n123456789012,1e-30,0\n2,0.123456789012,0.5\n"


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
    for name, text in {"kept": TABLE.replace(old, new), "fresh": TABLE}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "main.csv").write_bytes(text.encode())
    found = compare_results(tmp_path / "kept", tmp_path / "fresh").differences
    assert [difference in line for line in found] == [True] if difference else found == []

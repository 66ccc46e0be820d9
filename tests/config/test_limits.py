import pytest

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.errors import InputError


def nested(form):
    lines = [f"a{n}: &a{n} " + form.format(", ".join([f"*a{n - 1}"] * 9)) for n in range(1, 12)]
    return "\n".join(["a0: &a0 {k: v}", *lines])


@pytest.mark.parametrize(
    "text",
    [
        nested("[{}]"),
        nested("{{<<: [{}]}}"),
        "a: &a [*a]",
        "a: " + "[" * 100 + "]" * 100,
        "a0: &a0 []\n" + "\n".join(f"a{n}: &a{n} [*a{n - 1}]" for n in range(1, 200)),
    ],
    ids=["lists", "merges", "endless", "deep", "deep by aliases"],
)
def test_a_config_that_would_not_fit_in_memory_is_refused(tmp_path, text):
    (tmp_path / "study.yaml").write_text(text)
    with pytest.raises(InputError, match=r"study\.yaml, line \d+: with its aliases"):
        read_yaml(tmp_path / "study.yaml")


def test_ordinary_aliases_are_read(tmp_path):
    (tmp_path / "study.yaml").write_text("a: &one {x: &n 1, y: [2]}\nb: {<<: *one, y: *n}")
    assert read_yaml(tmp_path / "study.yaml")["b"] == {"x": 1, "y": 1}

"""The last line of a command, and the headline of a report, say "all checks hold" only if there is no warning."""

import json

import pytest

JOB = 'format = 1\nname = "p"\n[pulley]\nbelt = "HTD-5M"\nteeth = {}\nallowance = {}\n[body]\nwidth = 1\nbore = {}\n'


@pytest.mark.parametrize(
    ("sizes", "status", "warnings", "line", "headline"),
    [
        ((20, 0, 5), 0, 0, "all checks hold", "All checks hold"),
        ((20, 0, 25), 0, 1, "passed, with 1 warning", "Passed, with 1 warning"),
        ((20, 0.5, 25.5), 0, 2, "passed, with 2 warnings", "Passed, with 2 warnings"),
        ((11, 0, 11), 1, 1, "FAILED, with 1 warning", "A check failed, with 1 warning"),
    ],
)
def test_warnings_are_counted(run, tmp_path, sizes, status, warnings, line, headline):
    (tmp_path / "job.toml").write_text(JOB.format(*sizes))
    done = run("build", tmp_path / "job.toml", "-o", tmp_path / "out", "--formats", "dxf")
    checks = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["checks"]
    assert (done.status, [check["status"] for check in checks].count("warn")) == (status, warnings)
    assert done.out.splitlines()[-1].startswith(f"p: {line}. Wrote ")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert f">{headline}</div>" in page and ("All checks hold" in page) == (headline == "All checks hold")


def test_a_command_with_a_table_of_its_own_has_a_closing_line_too(run):
    done = run("belt", "--belt", "HTD-5M", "--teeth", "14,120", "--centres", "110")
    assert done.status == 0 and done.out.splitlines()[-1] == "HTD-5M: passed, with 1 warning."

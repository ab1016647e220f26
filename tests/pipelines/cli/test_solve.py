import json
import subprocess
import sys

import pytest

import solver_core
from pipelines.cli import main

COMMAND = [sys.executable, "-c", "import sys; from pipelines.cli import main; sys.exit(main())", "solve"]


def day(name, *lengths, **keys):
    cases = [
        {"id": f"c{n}", "surgeon": f"s{n}", "minutes": minutes, "start": 0, "room": f"r{n}"}
        for n, minutes in enumerate(lengths)
    ]
    return json.dumps({"name": name, "shifts": [480], "cases": cases} | keys).encode()


@pytest.fixture
def solve(tmp_path, capsys):
    def run(lines, *flags):
        path = tmp_path / "days.jsonl"
        path.write_bytes(b"\n".join(lines))
        status = main(["solve", str(path), *flags])
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


def test_plans_come_in_order_past_marks_and_blank_lines(solve):
    lines = [b"\xef\xbb\xbf" + day("b", 240, 240) + b"\r", b"  ", day("a", 241, 240), day("empty")]
    status, plans, err = solve(lines, "--engine", "paper")
    assert [(plan["name"], plan["staffed_minutes"]) for plan in plans] == [
        ("b", 480),
        ("a", 960),
        ("empty", 0),
    ]
    assert (status, err) == (0, "3 days: 3 optimal\n")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b'{"name": ', "not JSON"),
        (b'{"name": "caf\xe9"}', "byte 14 is not UTF-8"),
        (b"[" * 100_000, "unusable JSON"),
        (b'{"name": "a", "name": "b"}', "the key 'name' is given twice"),
        (day("[bold]bad", 0), "[bold]bad"),
        (day("bad", 60, max_mvoe=5), "did you mean 'max_move'?"),
        (day("bad", 60, max_move=5), "max_move"),
    ],
    ids=["cut short", "encoding", "nesting", "repeated key", "no length", "typo", "unsupported rule"],
)
def test_a_bad_line_is_named_and_the_others_go_on(solve, line, cause):
    status, plans, err = solve([day("a", 60), b"", line, day("b", 60)], "--engine", "paper")
    assert (status, [plan["name"] for plan in plans]) == (1, ["a", "b"])
    assert "days.jsonl, line 3: " in err
    assert cause in err
    assert err.endswith("3 days: 2 optimal, 1 failed\n")


def test_a_fault_in_an_engine_fails_only_its_day(solve, monkeypatch):
    real = solver_core.solve
    monkeypatch.setattr(
        solver_core, "solve", lambda day, options: 1 / 0 if day.name == "a" else real(day, options)
    )
    status, plans, err = solve([day("a", 60), day("b", 60)], "--engine", "paper")
    assert (status, [plan["name"] for plan in plans]) == (1, ["b"])
    assert "line 1: day 'a': a fault in orsched: ZeroDivisionError" in err


def test_an_unknown_key_is_reported_once(solve):
    status, plans, err = solve([day("a", 60, site="x"), day("b", 60, site="x")], "--engine", "paper")
    assert (status, len(plans), err.count("unknown key 'site'")) == (0, 2, 1)


def test_an_infeasible_day_is_an_answer(solve):
    status, [plan], _ = solve([day("a", 600, shifts=[480, 720], max_long_rooms=0)], "--engine", "paper")
    assert (status, plan["status"], plan["rooms"]) == (0, "infeasible", [])
    assert "max_long_rooms" in plan["reason"]


def test_the_frontier_runs_from_the_cheapest_to_the_booked_cost(solve):
    _, [plan], _ = solve([day("a", 100, 100)], "--frontier")
    assert [(choice["cost"], choice["disruption"]) for choice in plan["frontier"]] == [(480, 100), (960, 0)]


def test_workers_change_nothing(solve):
    lines = [day(f"d{n}", 100 + 20 * n, 200, 150, 310) for n in range(9)]
    alone, shared = (solve(lines, "--engine", "paper", "--workers", count)[1] for count in "12")
    assert len(alone) == 9
    assert [plan | {"seconds": 0} for plan in alone] == [plan | {"seconds": 0} for plan in shared]


def test_utf16_is_refused_once(solve):
    status, plans, err = solve([day("a", 60).decode().encode("utf-16")])
    assert (status, plans) == (1, [])
    assert "save it as UTF-8" in err


def test_a_missing_file_is_wrong_usage(tmp_path, capsys):
    assert main(["solve", str(tmp_path / "none.jsonl")]) == 2
    assert "none.jsonl" in capsys.readouterr().err


@pytest.mark.parametrize(
    "flag", ["--effort=0", "--effort=nan", "--effort=1e9", "--spread-weight=-1", "--time-limit=soon"]
)
def test_a_senseless_number_is_wrong_usage(solve, flag):
    with pytest.raises(SystemExit, match="2"):
        solve([], flag)


def test_streams_from_a_pipe_and_stops_quietly_when_the_reader_leaves():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "-", "--engine", "paper"], bufsize=0, **pipes) as process:
        process.stdin.write(day("a", 60) + b"\n")
        assert json.loads(process.stdout.readline())["name"] == "a"
        process.stdout.close()
        process.stdin.write(day("b", 60) + b"\n")
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_loads_none_of_the_pipeline_stack():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "-"]
    done = subprocess.run(command, input=day("a", 60, 70), capture_output=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.decode().splitlines()}
    assert "solver_core" in loaded
    assert not loaded & {"dagster", "great_expectations", "pandas", "duckdb"}

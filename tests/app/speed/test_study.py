from analysis.progress import silent
from app.speed.results import open_study


def test_a_small_study_runs_resumes_and_keeps_to_its_settings(cli, tmp_path):
    folder = tmp_path / "study"
    words = ["study", "-o", folder, "--healthy", 14, "--per-defect", 4, "--defects", "d10"]
    words += ["--set", "drivetrain.steps_per_rev=2048", "--workers", 1, "--seconds"]
    first = cli(*words, 19, "--json").json
    assert (first["runs"], first["resumed"], first["first_alarm"]["SH12"]) == (18, 0, "D10")
    assert len((folder / "study.csv").read_text("utf-8-sig").splitlines()) == 19

    torn = folder / "runs" / "D10-001.json"
    torn.write_bytes(torn.read_bytes()[:100])
    assert cli(*words, 19, "--json").json == first | {"resumed": 14}
    assert "other settings" in cli(*words, 20).err
    assert open_study(folder, silent).trend.groups == ("Healthy",) * 14 + ("D10",) * 4


def test_bad_requests_are_refused_before_any_run(cli, tmp_path):
    for flags, told in (
        (["--defects", "D0"], "D1 to D10"),
        (["--healthy", 5], "at least 14"),
        (["--scenario", "encoder"], "no [drivetrain]"),
    ):
        run = cli("study", "-o", tmp_path / "study", *flags)
        assert (run.code, told in run.err) == (2, True)

from acquisition.plain import to_json
from acquisition.simulation.rig import simulate
from app.analyses.running import outcome_data
from app.catalog import find_scenario
from tests.support import strict_json


def test_the_predictors_find_what_tones_hide_in_the_raw_signal(window, settle):
    changes = {"seconds": 20, "rpm": 6.0, "vibration.snr_db": -12.0}
    window.open(simulate(find_scenario("gear-noise", changes)))
    settle()
    page = window.show_page("compare")
    page.run_button.click()
    settle()
    data = strict_json(to_json(outcome_data(page.outcome)))
    methods = data["methods"]
    assert [methods[key]["verdict"] for key in ("linear", "tcn", "batcn")] == ["inner"] * 3
    assert methods["batcn"]["prominence_db"] > methods["raw"]["prominence_db"] + 6
    assert data["patch"] in data["search"]["patches"]
    assert not any(plot.is_empty() for plot in page.view.report_plots())
    assert page.view.training.search.readout.text().startswith(f"{data['patch']} samples")


def test_a_record_that_cannot_be_judged_says_why(window, settle):
    window.open(simulate(find_scenario("gear-noise", {"seconds": 0.5})))
    settle()
    page = window.show_page("compare")
    page.run_button.click()
    settle()
    assert page.message.text().startswith("Cannot tell")

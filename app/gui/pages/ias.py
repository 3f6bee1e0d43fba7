"""The angular-speed page, with tabs for the trend and for the virtual drivetrain."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from acquisition.capture import Capture
from acquisition.formats.export import save_as
from acquisition.simulation.rig import simulate
from analysis.progress import Progress
from analysis.speed import Baseline
from app.analyses.entry import Analysis, Setup
from app.analyses.ias import BASELINE
from app.catalog import find_scenario
from app.gui.files import ask_folder, ask_save
from app.gui.page import Page
from app.gui.session import Session
from app.speed.folder import Scored, learn_folder, score_folder
from app.speed.results import open_study
from app.speed.study import holds_study
from widgets.speed.drivetrain import DrivetrainView
from widgets.speed.trend import TrendView

_TREND, _MODEL, _SAVE = "speed-trend", "speed-drivetrain", "speed-save"


class SpeedPage(Page):
    def __init__(self, entry: Analysis, session: Session) -> None:
        super().__init__(entry, session)
        self._run: Capture | None = None
        self._seed = 0
        self.trend, self.drivetrain = TrendView(), DrivetrainView()
        self.trend.learn_wanted.connect(self._learn)
        self.trend.folder_wanted.connect(self._trend_folder)
        self.drivetrain.run_wanted.connect(self._simulate)
        self.drivetrain.open_wanted.connect(self._open_run)
        self.drivetrain.save_wanted.connect(self._save_run)
        self.add_tab(self.trend, "Baseline and trend")
        self.add_tab(self.drivetrain, "Virtual drivetrain")
        session.jobs.changed.connect(self._show_busy)

    def _show_busy(self) -> None:
        busy = self.session.jobs.busy
        self.trend.learn_button.setEnabled(not busy(_TREND))
        self.trend.folder_button.setEnabled(not busy(_TREND))
        self.drivetrain.run_button.setEnabled(not busy(_MODEL))

    def _folder_setup(self) -> Setup:
        """The stretch and the channel were chosen for the capture in view, not for a folder."""
        outcome = self.outcome
        channel = outcome.channel if outcome and self.session.setup.channel else None
        return replace(self.session.setup, channel=channel or None, start_s=None, stop_s=None)

    def _learn(self) -> None:
        folder = ask_folder(self, "Choose the folder of healthy captures")
        if folder is None:
            return
        name = f"{folder.name}-baseline.json"
        if output := ask_save(self, "Save the baseline as", name, "Speed baseline (*.json)"):
            work = partial(learn_folder, folder, output, self._folder_setup())
            done, failed = partial(self._learned, output), self.trend.show_message
            self.session.jobs.submit(
                _TREND, "Learning the baseline", work, done, failed, saves=True
            )

    def _learned(self, output: Path, result: tuple[Baseline, Scored]) -> None:
        self._show_trend(result[1])
        self.session.set_option(BASELINE.name, str(output))
        if self.outcome is not None:  # the same file may now hold another baseline
            self.session.run(self.entry.key)
        self.session.notify(f"Saved {output.name}. Encoder captures are now judged against it.")

    def _trend_folder(self) -> None:
        folder = ask_folder(self, "Choose a folder of captures, or a study's folder")
        if folder is None:
            return
        if holds_study(folder):
            work = partial(open_study, folder)
        elif baseline := self.session.setup.value(BASELINE):
            work = partial(score_folder, folder, Path(baseline), self._folder_setup())
        else:
            self.trend.show_message(
                f"A trend needs a baseline. Learn one here, or choose one under {self.entry.title}."
            )
            return
        failed = self.trend.show_message
        self.session.jobs.submit(_TREND, "Scoring the folder", work, self._show_trend, failed)

    def _show_trend(self, scored: Scored) -> None:
        self.trend.show_trend(scored.trend, scored.lines)

    def _simulate(self) -> None:
        view = self.drivetrain
        wind_m_s, defect = view.wind.value(), view.defect.currentText()
        changes = {
            "seconds": view.seconds.value(),
            "seed": self._seed,
            "drivetrain.wind_m_s": wind_m_s,
            "drivetrain.turbulence": view.gusts.value() / 100,
            "drivetrain.defect": defect,
        }
        self._seed += 1  # each run has gusts of its own, so that a baseline can be learned

        def work(progress: Progress) -> Capture:
            capture = simulate(find_scenario("drivetrain", changes), progress=progress)
            return replace(capture, name=f"drivetrain {wind_m_s:g} m/s, defect {defect}")

        self.session.jobs.submit(_MODEL, "Virtual drivetrain", work, self._ran, view.show_message)

    def _ran(self, capture: Capture) -> None:
        self._run = capture
        self.drivetrain.show_run(capture)

    def _open_run(self) -> None:
        if self._run is not None:
            self.session.request_open(self._run)
            self.tabs.setCurrentIndex(0)

    def _save_run(self) -> None:
        if (run := self._run) and (
            path := ask_save(self, "Save the run as", f"{run.name}.tdms", "TDMS (*.tdms)")
        ):
            self.session.jobs.submit(
                _SAVE,
                "Saving the run",
                lambda progress: save_as(path, run, progress=progress),
                lambda _: self.session.notify(f"Saved {path.name}."),
                saves=True,
            )

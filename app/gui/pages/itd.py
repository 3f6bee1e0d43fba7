"""The ITD page, with a tab that trains the classifier."""

from functools import partial
from pathlib import Path

from analysis.itd import Model, Validation
from app.analyses.entry import Analysis, Setup
from app.analyses.itd import CLASSIFIER
from app.gui.files import ask_folder, ask_save
from app.gui.page import Page
from app.gui.session import Session
from app.labelled import train_folder
from widgets.itd.training_view import TrainingView

_JOB = "itd-training"


class ItdPage(Page):
    def __init__(self, entry: Analysis, session: Session) -> None:
        super().__init__(entry, session)
        self.training = TrainingView()
        self.training.train_wanted.connect(self._train)
        self.add_tab(self.training, "Train a classifier")
        self.tabs.setTabText(0, "Rotations")
        session.jobs.changed.connect(self._show_busy)

    def _show_busy(self) -> None:
        self.training.train_button.setEnabled(not self.session.jobs.busy(_JOB))

    def _train(self) -> None:
        view = self.training
        if problem := view.rate.problem():
            self.session.complain(f"Rate: {problem}")
            return
        folder = ask_folder(self, "Choose the folder that has a sub-folder for each label")
        if folder is None:
            return
        name = f"{folder.name}-classifier.json"
        output = ask_save(self, "Save the classifier as", name, "Classifier (*.json)")
        if output is None:
            return
        work = partial(
            train_folder,
            folder,
            output,
            Setup(channel=view.channel.text().strip() or None),
            view.rate.value(),
            view.features.currentText(),
        )
        done = partial(self._trained, output)
        self.session.jobs.submit(
            _JOB, "Training the classifier", work, done, view.show_message, saves=True
        )

    def _trained(self, output: Path, result: tuple[Model, Validation]) -> None:
        self.training.show_model(*result, output.name)
        self.session.set_option(CLASSIFIER.name, str(output))
        self.session.run(self.entry.key)  # also where the same file now holds another model
        self.session.notify(f"Saved {output.name}. It now labels the capture under Rotations.")

"""The spectrum and the STFT, side by side."""

from analysis.waveform.spectra import Spectrum, Stft
from widgets.parts import row
from widgets.plots.spectrum import SpectrumPlot, StftPlot
from widgets.view import Origin, ResultView


class SpectraView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self.spectrum = SpectrumPlot(
            "Spectrum", "Peak amplitude at each frequency, averaged over the stretch.", db=True
        )
        self.stft = StftPlot()
        self.setLayout(row((self.spectrum, 6), (self.stft, 5)))

    def show_result(self, result: tuple[Spectrum, Stft], origin: Origin) -> None:
        spectrum, stft = result
        self.spectrum.set_spectrum(spectrum.frequency_hz, spectrum.amplitude, unit=origin.unit)
        self.stft.set_stft(stft, start_s=origin.start_s, unit=origin.unit)

"""The still part of the scope: each lane's name, axis and ground."""

from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFont, QImage, QPainter

from widgets import theme

_Align = Qt.AlignmentFlag


class Legend(NamedTuple):
    """A lane's place and what is written beside it. `zero_y` is where its zero line runs."""

    box: tuple[float, float, float, float]
    title: str
    unit: str
    top: str
    bottom: str
    zero_y: float = -1.0
    chosen: bool = False


class Canvas(NamedTuple):
    """All else that the picture depends on."""

    width: int
    height: int
    pixel_ratio: float
    font: str
    theme: str


@lru_cache(maxsize=1)
def backdrop(canvas: Canvas, legends: tuple[Legend, ...]) -> QImage:
    """Drawn only when an axis or the window changes, which spares each frame half its calls."""
    size = (round(side * canvas.pixel_ratio) for side in (canvas.width, canvas.height))
    image = QImage(next(size), next(size), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(canvas.pixel_ratio)
    image.fill(theme.colour("panel"))
    font = QFont()
    font.fromString(canvas.font)
    with QPainter(image) as painter:
        painter.setFont(font)
        painter.setPen(theme.colour("border"))
        painter.drawRect(0, 0, canvas.width - 1, canvas.height - 1)
        for legend in legends:
            _draw(painter, legend)
        painter.setPen(theme.colour("muted"))
        painter.drawText(QRectF(8, 0, 200, canvas.height - 4), _Align.AlignBottom, "Time (s)")
    return image


def _draw(painter: QPainter, legend: Legend) -> None:
    box, metrics = QRectF(*legend.box), painter.fontMetrics()
    gutter = QRectF(8, box.top(), box.left() - 12, box.height())
    if legend.chosen:
        painter.fillRect(QRectF(1, box.top(), 3, box.height()), theme.colour("accent"))
    painter.fillRect(box, theme.colour("plot"))
    painter.setPen(theme.colour("border"))
    painter.drawRect(box.adjusted(-1, 0, 0, 0))
    if box.top() < legend.zero_y < box.bottom():
        painter.drawLine(QLineF(box.left(), legend.zero_y, box.right(), legend.zero_y))
    painter.setPen(theme.colour("muted"))
    if box.height() >= 2.6 * metrics.height():
        painter.drawText(gutter, _Align.AlignRight | _Align.AlignTop, legend.top)
        painter.drawText(gutter, _Align.AlignRight | _Align.AlignBottom, legend.bottom)
    unit, room = f"({legend.unit})", int(gutter.width())
    stacked = box.height() >= 4.2 * metrics.height()
    room -= 0 if stacked else metrics.horizontalAdvance(f" {unit}")
    title = metrics.elidedText(legend.title, Qt.TextElideMode.ElideMiddle, room)
    painter.setPen(theme.colour("text"))
    painter.drawText(gutter, _Align.AlignVCenter, title + ("\n" if stacked else " ") + unit)

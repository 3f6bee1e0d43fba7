"""A plot as a picture, at twice the screen's resolution."""

from PySide6.QtCore import QBuffer, QPoint, QRect, Qt
from PySide6.QtGui import QImage, QPainter, QPixmap

from widgets import theme
from widgets.plots.exporting import Drawing

_SCALE = 2
_HEADER = 22


def png_of(drawing: Drawing, *, note: str = "") -> bytes:
    """The plot's title and drawing, without its controls, and `note` in the corner."""
    size = drawing.body.size()
    image = QImage(
        _SCALE * size.width(), _SCALE * (size.height() + _HEADER), QImage.Format.Format_RGB32
    )
    image.setDevicePixelRatio(_SCALE)
    image.fill(theme.colour("plot"))
    with QPainter(image) as painter:
        header = QRect(8, 0, size.width() - 16, _HEADER)
        painter.setPen(theme.colour("muted"))
        right = "   ".join(filter(None, [drawing.remark, note]))
        painter.drawText(header, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, right)
        header.setRight(header.right() - painter.fontMetrics().horizontalAdvance(right) - 8)
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(theme.colour("text"))
        painter.drawText(header, Qt.AlignmentFlag.AlignVCenter, drawing.title)
        painter.drawPixmap(QPoint(0, _HEADER), _sharp(drawing))
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _sharp(drawing: Drawing) -> QPixmap:
    pixmap = QPixmap(drawing.body.size() * _SCALE)
    pixmap.setDevicePixelRatio(_SCALE)
    drawing.body.render(pixmap)
    return pixmap

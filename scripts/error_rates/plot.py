"""Draws the BER curves as SVG: a panel for each receiver, all on one scale."""

import math

from error_rates.waterfall import TARGET_BER, Curve

COLUMNS = 4
WIDTH, HEIGHT = 196, 170  # of a panel
LEFT, TOP, GAP_X, GAP_Y = 66, 62, 18, 56
SPAN_DB = 1.1
DECADES = 7
COLOURS = {"destination": "#0b62a4", "relay": "#c2500a"}
LIMIT = 'stroke="#222"'
THRESHOLD = 'stroke="#222" stroke-dasharray="5 3"'
GRID = 'stroke="#e2e2e2"'


def line(x1: float, y1: float, x2: float, y2: float, style: str) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" {style}/>'


def polyline(points: list[tuple[float, float]], style: str) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" {style}/>'


def text(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{words}</text>'


def cross(x: float, y: float) -> str:
    return f'<path d="M{x - 4:.1f} {y - 4:.1f}l8 8m0-8l-8 8" stroke="#222" stroke-width="2"/>'


def y_of(ber: float) -> float:
    return min(-math.log10(ber) / DECADES, 1) * HEIGHT if ber else HEIGHT


def dot(x: float, y: float, colour: str, filled: bool) -> str:
    fill = colour if filled else "#fff"
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.8" fill="{fill}" stroke="{colour}"/>'


def panel(curve: Curve, labelled: bool) -> list[str]:
    side, link = curve.side, curve.link
    start = link["limit_db"] - 0.06

    def x_of(snr_db: float) -> float:
        return float((snr_db - start) / SPAN_DB * WIDTH)

    title = f"{side.code}, {side.receiver}, rate {link['rate']:.4f}"
    parts = [text(WIDTH / 2, -8, title, 'text-anchor="middle" font-weight="bold"')]
    for decade in range(DECADES + 1):
        y = y_of(10**-decade)
        parts.append(line(0, y, WIDTH, y, GRID))
        if labelled:
            parts.append(text(-6, y + 4, f"1e−{decade}" if decade else "1", 'text-anchor="end"'))
    for fifth in range(math.ceil(start * 5), math.floor((start + SPAN_DB) * 5) + 1):
        x = x_of(fifth / 5)
        parts.append(line(x, 0, x, HEIGHT, GRID))
        parts.append(text(x, HEIGHT + 16, f"{fifth / 5:.1f}".replace("-", "−")))
    parts.append(f'<rect width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#888"/>')
    for key, style in ("limit_db", LIMIT), ("threshold_db", THRESHOLD):
        parts.append(line(x_of(link[key]), 0, x_of(link[key]), HEIGHT, style))
    colour = COLOURS[side.receiver]
    points = [(x_of(snr), y_of(counts["ber"])) for snr, counts in curve.points.items()]
    # A point without errors has no height, so only a dotted line leads to it.
    parts.append(polyline(points, f'stroke="{colour}" stroke-dasharray="1 3"'))
    measured = [(x, y) for x, y in points if y < HEIGHT]
    parts.append(polyline(measured, f'stroke="{colour}" stroke-width="1.6"'))
    parts += [dot(x, y, colour, y < HEIGHT) for x, y in points]
    if side.paper_db is not None:
        parts.append(cross(x_of(side.paper_db), y_of(TARGET_BER)))
    return parts


def legend() -> list[str]:
    return [
        line(LEFT, 18, LEFT + 26, 18, LIMIT),
        text(LEFT + 32, 22, "Shannon limit", ""),
        line(LEFT + 150, 18, LEFT + 176, 18, THRESHOLD),
        text(LEFT + 182, 22, "Threshold of the ensemble", ""),
        cross(LEFT + 380, 18),
        text(LEFT + 392, 22, "The paper's result", ""),
        dot(LEFT + 540, 18, "#222", filled=True),
        text(LEFT + 550, 22, "Measured", ""),
        dot(LEFT + 650, 18, "#222", filled=False),
        text(LEFT + 660, 22, "Below 1e−7, or no error", ""),
    ]


def draw(curves: list[Curve]) -> str:
    width = LEFT + COLUMNS * (WIDTH + GAP_X)
    height = TOP + math.ceil(len(curves) / COLUMNS) * (HEIGHT + GAP_Y) - 8
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        'font-family="sans-serif" font-size="12" fill="#222">',
        "<title>Bit error rate against SNR for codes A to F</title>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        *legend(),
        text((LEFT + width) / 2, height - 10, "SNR, dB"),
        text(-height / 2, 16, "Bit error rate", 'text-anchor="middle" transform="rotate(-90)"'),
    ]
    for index, curve in enumerate(curves):
        row, column = divmod(index, COLUMNS)
        corner = LEFT + column * (WIDTH + GAP_X), TOP + row * (HEIGHT + GAP_Y)
        parts += [f'<g transform="translate{corner}">', *panel(curve, column == 0), "</g>"]
    return "\n".join([*parts, "</svg>\n"])

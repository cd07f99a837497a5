"""The demo's product pictures: a drawing per kind of product, painted in the product's colour."""

import tomllib
from functools import cache
from importlib.resources import files

from flask import Blueprint, Response, abort

blueprint = Blueprint("demo_pictures", __name__)

_PAINTS = {
    "dark": "#262a31",
    "steel": "#b7bec8",
    "white": "#fff",
    "timber": "#c8975b",
    "gold": "#f6c445",
    "glass": "#cfe4f2",
    "shade": "#0000002e",
    "light": "#ffffff4d",
}
_STYLE = (
    "[class$=line]{fill:none;stroke:currentColor;stroke-linecap:round;stroke-linejoin:round}"
    ".keys{stroke:#fff;stroke-width:6;stroke-dasharray:7 2.6}"
    ".teeth{fill:none;stroke:#9aa2ad;stroke-width:6;stroke-dasharray:4 3}"
) + "".join(f".{name}{{fill:{paint}}}.{name}-line{{stroke:{paint}}}" for name, paint in _PAINTS.items())


def picture_url(kind: str, color: str) -> str:
    return f"/demo/pictures/{kind}/{color.lower()}.svg"


@blueprint.get("/demo/pictures/<kind>/<color>.svg")
def picture(kind: str, color: str) -> Response:
    drawing, paint = _artwork()["drawings"].get(kind), _artwork()["colors"].get(color.title())
    if drawing is None or paint is None:
        abort(404)
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 120 120" color="{paint}" fill="{paint}" '
        f'stroke-width="3"><style>{_STYLE}</style>'
        f'<ellipse cx="60" cy="104" rx="44" ry="3.5" fill="#000" opacity=".07"/>{drawing}</svg>'
    )
    headers = {
        "Cache-Control": "public, max-age=86400",
        "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
    }
    return Response(svg, mimetype="image/svg+xml", headers=headers)


@cache
def _artwork() -> dict[str, dict[str, str]]:
    return tomllib.loads(files(__package__).joinpath("pictures.toml").read_text("utf-8"))

"""Bring each French catalogue in line with the messages of its package. New entries are left empty.

python tools/messages.py
"""

import ast
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = [ROOT / "framework/demeco", *sorted(ROOT.glob("plugins/*/demeco_*"))]
_PLURALS = "nplurals=2; plural=(n > 1);"


def extract(package: Path) -> list[str | tuple[str, ...]]:
    """The texts given to `_` and to `_.plural`, file by file."""
    found: dict[str | tuple[str, ...], None] = {}
    for path in sorted(package.rglob("*.py")):
        calls = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call)]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            if ast.unparse(call.func) in ("_", "_.plural"):
                texts = tuple(map(ast.literal_eval, call.args))
                found[texts[0] if len(texts) == 1 else texts] = None
    return list(found)


def catalogue(package: Path) -> Catalog:
    with (package / "locale/fr.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def update(package: Path) -> None:
    old, new = catalogue(package), Catalog("fr", fuzzy=False, header_comment="")
    new.mime_headers = [("Plural-Forms", _PLURALS)]  # Babel would add a third form, for millions
    for text in extract(package):
        known = old.get(text)
        new.add(text, known.string if known else "").flags.clear()
    with (package / "locale/fr.po").open("wb") as file:
        file.write(b'msgid ""\nmsgstr ""\n"Language: fr\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n')
        file.write(f'"Plural-Forms: {_PLURALS}\\n"\n\n'.encode())
        write_po(file, new, width=110, omit_header=True)


if __name__ == "__main__":
    for each in PACKAGES:
        update(each)

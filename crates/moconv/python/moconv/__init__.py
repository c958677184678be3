"""Finds the moconv program that this wheel has installed."""

from importlib import metadata
from pathlib import Path

__all__ = ["find_program"]


def find_program() -> Path:
    """Return the path of the program. The installer has recorded it, whichever folder it has chosen."""
    for file in metadata.files("moconv") or []:
        if file.name in ("moconv", "moconv.exe"):
            recorded = Path(str(file.locate()))
            # `pip install --target` moves the program after it has written the record.
            moved = Path(__file__).parent.parent / recorded.parent.name / recorded.name
            for path in (moved, recorded):
                if path.is_file():
                    return path.resolve()
    raise FileNotFoundError("the moconv program is missing; install the wheel again")

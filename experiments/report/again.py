"""Write the report of saved results again, without computing them."""

import json
from pathlib import Path

from experiments.files import check_new, write_whole
from experiments.report.page import report_files
from experiments.results.folder import MANIFEST, read_document
from experiments.results.result import SAVED, Result, contained, load_results
from sim import InputError


def report_again(path: Path, out: Path | None, force: bool) -> tuple[Result, Path]:
    """The results at `path`, and the folder that now has their report: `out`, or their own."""
    result: Result = load_results(path)
    home, file = (path, path / SAVED) if path.is_dir() else (path.parent, path)
    try:
        result.text()  # Whatever cannot be shown is found out before anything is written.
        if out is None or out.resolve() == home.resolve():
            _replace(home, report_files(result.report()), force)
        else:
            result.folder(out, result.settings, force).write(contained(result.files()))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        cause = f"is damaged, and cannot be shown: {type(error).__name__}: {error}"
        raise InputError(cause, file=str(file)) from None
    return result, out or home


def _replace(home: Path, files: dict[str, str | bytes], force: bool) -> None:
    """Touch nothing but the report. The run stays that of the farelab version that made it."""
    manifest = read_document(home / MANIFEST) if (home / MANIFEST).exists() else {}
    ours = manifest.get("files", [])
    for name in files:
        check_new(home / name, force or name in ours)
    if manifest and (added := [name for name in files if name not in ours]):
        manifest["files"] = [*ours, *added]
        write_whole(home / MANIFEST, json.dumps(manifest, indent=1) + "\n")
    for name, content in files.items():
        write_whole(home / name, content)

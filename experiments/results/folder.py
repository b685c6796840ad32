"""An output folder. Its `run.json` says whose results it holds, so that none are lost or mixed."""

import json
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from experiments.files import PathLike, read_bytes, touching, write_whole
from experiments.results.tables import plain
from sim import InputError

FORMAT = 1
MOST_BYTES = 2 * 10**9
MANIFEST = "run.json"


def stamp(kind: str) -> dict[str, Any]:
    """The keys with which every saved document begins."""
    return {"format_version": FORMAT, "farelab_version": version("farelab"), "kind": kind}


def read_document(path: Path) -> dict[str, Any]:
    """A JSON document that begins with a `stamp`."""
    try:
        document = json.loads(read_bytes(path, MOST_BYTES))
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"is not valid JSON: {error}", file=str(path)) from None
    if not isinstance(document, dict) or not isinstance(document.get("format_version"), int):
        raise InputError("was not saved by farelab: it has no format_version", file=str(path))
    if (found := document["format_version"]) > FORMAT:
        cause = f"is {found}, and this farelab reads up to {FORMAT}; upgrade it"
        raise InputError(cause, "format_version", str(path))
    return document


class Folder:
    """A place for one run's files. Making one only checks that the run may write there.

    It may not if the folder holds a run with other `settings`, or somebody else's file under one
    of the `names` to come. With `force` those are replaced, once there is something to write.
    """

    def __init__(
        self,
        path: PathLike,
        kind: str,
        settings: Mapping[str, Any],
        force: bool = False,
        names: Iterable[str] = (),
    ) -> None:
        self.path, self.force = Path(path), force
        self._identity = stamp(kind) | {"settings": plain(settings)}
        self._files: list[str] = []
        self._stale: list[str] = []
        with touching(path, "written"):
            for parent in (self.path, *self.path.parents):
                if parent.exists() and not parent.is_dir():
                    raise InputError("is a file, where a folder is needed", file=str(parent))
            if (self.path / MANIFEST).exists():
                self._adopt()
        self._check_free(names)
        for name, text in settings.get("files", {}).items():
            with touching(file := self.path / name, "read"):
                if self.has(name) and file.read_bytes() != text.encode():
                    cause = "has been edited; choose another folder, or pass --force to replace it"
                    raise InputError(cause, file=str(file))

    def has(self, name: str) -> bool:
        """Whether an earlier start of this very run wrote a file."""
        return name in self._files and (self.path / name).is_file()

    def write(self, files: Mapping[str, str | bytes]) -> None:
        """Write each file whole. The manifest goes first, so a run cut short can be taken up."""
        self._check_free(files)
        with touching(self.path, "written"):
            while self._stale:
                (self.path / self._stale.pop()).unlink(missing_ok=True)
        self._files = list(dict.fromkeys([*self._files, *files]))
        manifest = self._identity | {"files": self._files}
        write_whole(self.path / MANIFEST, json.dumps(manifest, indent=1) + "\n")
        for name, content in files.items():
            write_whole(self.path / name, content)

    def _adopt(self) -> None:
        try:
            manifest = read_document(self.path / MANIFEST)
        except InputError:
            if self.force:
                return
            raise
        home, listed = self.path.resolve(), manifest.get("files")
        names = (
            [name for name in listed if isinstance(name, str)] if isinstance(listed, list) else []
        )
        files = [name for name in names if home in (home / name).resolve().parents]
        differs = [key for key, value in self._identity.items() if manifest.get(key) != value]
        if differs == ["settings"] and isinstance(theirs := manifest.get("settings"), dict):
            ours = self._identity["settings"]
            differs = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
        if self.force:
            self._stale = files
        elif differs:
            cause = (
                f"holds results with another {', '.join(differs)}; "
                "choose another folder, or pass --force to replace them"
            )
            raise InputError(cause, file=str(self.path))
        else:
            self._files = files

    def _check_free(self, names: Iterable[str]) -> None:
        for name in names:
            if not self.force and name not in self._files and (self.path / name).exists():
                cause = "is not from this run; choose another folder, or pass --force to replace it"
                raise InputError(cause, file=str(self.path / name))

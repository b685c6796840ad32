"""The base class of results. A result's fields are its JSON keys, and its tables its CSV files."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any, ClassVar, Self

import pandas as pd

import experiments
from experiments.files import PathLike, touching
from experiments.report.content import Report, Table
from experiments.results.folder import Folder, read_document, stamp
from experiments.results.tables import pack, plain, to_csv, unpack
from experiments.scenario.writing import FROM_PYTHON
from sim import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tables = dict[str, pd.DataFrame]
SAVED = "results.json"
CLASSES = {
    "compare": "Comparison",
    "solve": "Solution",
    "study": "Study",
    "backtest": "Backtest",
    "fit": "Fit",
    "validate": "Validation",
}
"""The public class of each `kind`, by name so that none is imported before it is needed."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """What a command found. Printing one shows the command's own tables."""

    kind: ClassVar[str]
    """The command's name, such as `compare`."""

    name: str
    notes: list[str]
    settings: dict[str, Any] = field(metadata={"brief": False})
    """All that decides the numbers. Under `files` are the scenario and the user's code, as text."""
    find_details: Callable[[], Tables] = field(default=dict, metadata={"saved": False})

    @cached_property
    def details(self) -> Tables:
        """Further tables, behind the charts and too long for `--json`. They are made on demand."""
        return self.find_details()

    @property
    def tables(self) -> Tables:
        """The fields that are tables."""
        return {
            key: value for key, value in self._saved().items() if isinstance(value, pd.DataFrame)
        }

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        brief = [each.name for each in fields(self) if all(each.metadata.values())]
        return {key: plain(getattr(self, key)) for key in brief}

    def text(self) -> str:
        """The result for a terminal of 80 columns."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.text()

    def report(self) -> Report:
        """What `report.html` says: by default, the tables as they are.

        An override imports its charts when called, and uses only what is saved with the result.
        """
        blocks = [Table(name, list(table.items())) for name, table in self.tables.items()]
        finding = f"These are the tables of farelab {self.kind}."
        return Report(self.name or self.kind, finding, blocks=blocks, notes=self.notes)

    def figures(self) -> dict[str, "Figure"]:
        """The report's charts as new Matplotlib figures, by the names of their files."""
        from experiments.report.drawing import figure_of

        return {chart.key: figure_of(chart) for chart in self.report().charts}

    @classmethod
    def folder(cls, out: PathLike, settings: Mapping[str, Any], force: bool = False) -> Folder:
        """Check, before a long run, that its results can be saved in `out`."""
        tables = [f"{each.name}.csv" for each in fields(cls) if each.type is pd.DataFrame]
        figures = Path(out) / "figures"
        with touching(out, "written"):  # Which charts there will be is known only afterwards.
            if figures.exists() and not figures.is_dir():
                raise InputError("is a file, where a folder is needed", file=str(figures))
            charts = [f"figures/{each.name}" for each in sorted(figures.glob("*.png"))]
        names = [SAVED, "report.html", *charts, *tables, *settings.get("files", ())]
        folder = Folder(out, cls.kind, settings, force, names)
        if folder.has(SAVED) and not is_recorded(settings):
            cause = (
                "holds results that may be of other objects made in Python; "
                "choose another folder, or pass force=True to replace them"
            )
            raise InputError(cause, file=str(out))
        return folder

    def save(self, out: PathLike, force: bool = False) -> None:
        """Write the report, tables and scenario, and a `results.json` that `load_results` opens."""
        self.saved_to(self.folder(out, self.settings, force))

    def saved_to(self, folder: Folder | None) -> Self:
        """Save in a folder that was checked before the run, if there is one."""
        if folder:
            try:
                files = self.files()
            except Exception:  # A chart that fails must not cost the numbers of a long run.
                folder.write(contained(self._data_files()))
                raise
            folder.write(contained(files))
        return self

    def files(self) -> dict[str, str | bytes]:
        """What `save` writes, by file name."""
        from experiments.report.page import report_files

        return self._data_files() | report_files(self.report())

    def _data_files(self) -> dict[str, str | bytes]:
        document = stamp(self.kind) | {
            "values": plain({k: v for k, v in self._saved().items() if k not in self.tables}),
            "tables": {name: pack(table) for name, table in self.tables.items()},
            "details": {name: pack(table) for name, table in self.details.items()},
        }
        tables = {f"{name}.csv": to_csv(t) for name, t in (self.tables | self.details).items()}
        return {**self.settings.get("files", {}), **tables, SAVED: json.dumps(document) + "\n"}

    def _saved(self) -> dict[str, Any]:
        names = [each.name for each in fields(self) if each.metadata.get("saved", True)]
        return {name: getattr(self, name) for name in names}


def is_recorded(settings: Mapping[str, Any]) -> bool:
    """Whether equal settings mean the same run. They cannot tell two objects of a class apart."""
    return not any(text.startswith(FROM_PYTHON) for text in settings.get("files", {}).values())


def contained(files: dict[str, str | bytes]) -> dict[str, str | bytes]:
    """The files, if all lie inside their folder. Loaded results may name any place."""
    for name in files:
        if (place := PureWindowsPath(name)).anchor or ".." in place.parts:
            raise ValueError(f"{name!r} is not the name of a file inside the folder")
    return files


def load_results(path: PathLike) -> Any:
    """Open what a command saved with `--out`, without computing anything again."""
    file = Path(path) / SAVED if Path(path).is_dir() else Path(path)
    document = read_document(file)
    try:
        tables = {name: unpack(table) for name, table in document["tables"].items()}
        details = {name: unpack(table) for name, table in document["details"].items()}
        kind = getattr(experiments, CLASSES[document["kind"]])
        return kind(**document["values"], **tables, find_details=details.copy)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"is damaged, or holds no results: {type(error).__name__}: {error}"
        raise InputError(cause, file=str(file)) from None

"""The report's folder. Nothing in it changes until every new file is ready."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from explorer.base.drafts import probe_folder
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output, replacing_all, write_csv
from explorer.report.page import page_of
from explorer.report.reproduction import Reproduction
from explorer.report.section import ReportTable

PAGE = "report.html"


def check_folder(name: str | Path) -> None:
    """Refuse a folder that could not be made or written, and leave nothing behind."""
    with _naming(name):
        folder = Path(name).absolute()
        nearest = next(one for one in (folder, *folder.parents) if one.exists())
        if nearest.is_dir():
            probe_folder(nearest)


def prepare_folder(name: str | Path) -> Path:
    """Make the folder if need be, and refuse one that cannot take a report."""
    folder = Path(name)
    with _naming(name):
        folder.mkdir(parents=True, exist_ok=True)
        probe_folder(folder)
    for path in (folder / PAGE, *folder.glob("*.csv")):
        check_output(path)
    return folder


@contextmanager
def _naming(folder: str | Path) -> Iterator[None]:
    if not str(folder):
        raise InputError("--output: the folder's name is empty")
    try:
        yield
    except FileExistsError as error:
        raise InputError(f"{folder}: this is a file, not a folder") from error
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: the folder cannot be written: {cause}") from error


def save_report(run: Reproduction, folder: Path, progress: Progress = SILENT) -> list[Path]:
    """Returns the page, then the CSV files."""
    page = page_of(run, progress)
    exhibits = [exhibit for section in run.sections.values() for exhibit in section.exhibits]
    paths = [folder / PAGE, *(folder / f"{exhibit.name}.csv" for exhibit in exhibits)]
    with replacing_all(paths) as drafts:
        drafts[0].write_text(page, "utf-8", "replace")  # A file's name can hold bytes that are not text.
        for done, exhibit in enumerate(exhibits):
            progress(done / len(exhibits))
            data = exhibit if isinstance(exhibit, ReportTable) else exhibit.chart
            write_csv(drafts[1 + done], data.header, data.rows)
    return paths

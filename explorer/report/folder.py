"""The report's folder. Nothing in it changes until every new file is ready."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output, replacing, write_csv
from explorer.report.page import page_of
from explorer.report.reproduction import Reproduction
from explorer.report.section import Table

PAGE = "report.html"


def prepare_folder(name: str | Path) -> Path:
    """Make the folder if need be, and refuse one that cannot take a report."""
    if not str(name):
        raise InputError("--output: the folder's name is empty")
    folder = Path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except FileExistsError as error:
        raise InputError(f"{folder}: this is a file, not a folder") from error
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: the folder cannot be written: {cause}") from error
    for path in (folder / PAGE, *folder.glob("*.csv")):
        check_output(path)
    return folder


def save_report(run: Reproduction, folder: Path, progress: Progress = SILENT) -> list[Path]:
    """Returns the page, then the CSV files."""
    page, paths = page_of(run, progress), [folder / PAGE]
    exhibits = [exhibit for section in run.sections.values() for exhibit in section.exhibits]
    with ExitStack() as drafts:
        # A file's name can hold bytes that are not text.
        drafts.enter_context(replacing(paths[0])).write_text(page, "utf-8", "replace")
        for done, exhibit in enumerate(exhibits):
            progress(done / len(exhibits))
            paths.append(folder / f"{exhibit.name}.csv")
            data = exhibit if isinstance(exhibit, Table) else exhibit.chart
            write_csv(drafts.enter_context(replacing(paths[-1])), data.header, data.rows)
        with _uninterrupted():
            drafts.close()
    return paths


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl+C between two renames would leave the files of two runs. Only the main thread receives it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)

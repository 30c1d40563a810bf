"""`gnomon cache`"""

from collections import Counter

import click

from explorer.base.errors import InputError
from explorer.cli.output import json_option, report


@click.command("cache", short_help="Show or clear the results that are kept between runs.")
@click.option("--clear", is_flag=True, help="Delete them all. They are computed again when they are needed.")
@json_option
def command(clear: bool, as_json: bool) -> None:
    """Show where costly results are kept between runs, and how much room they take.

    The window, the command line and the Python API share this folder. The environment variable GNOMON_CACHE
    names another. GNOMON_CACHE_GB sets the limit in gigabytes, which is 5 by default; 0 turns the cache off.

    The JSON has folder, limit_bytes, bytes, results and bytes_by_kind.
    """
    from explorer.base import disk_cache

    if clear:
        disk_cache.clear()
    entries = disk_cache.entries()
    if clear and entries:
        raise InputError(f"{entries[0].path}: this cannot be deleted; it is read-only or in use")
    sizes = Counter[str]()
    for entry in entries:
        sizes[entry.kind] += entry.size
    folder = str(disk_cache.folder())
    limit = disk_cache.limit()
    data = {
        "folder": folder,
        "limit_bytes": round(limit),
        "bytes": sizes.total(),
        "results": len(entries),
        "bytes_by_kind": sizes,
    }
    rows = [
        ("Folder", folder),
        ("Results", f"{len(entries):,}"),
        ("Size", f"{sizes.total() / 1e9:.2f} GB" + (f" of {limit / 1e9:g} GB" if limit else "; turned off")),
        *((f"  {kind}", f"{size / 1e6:,.1f} MB") for kind, size in sizes.most_common()),
    ]
    report(as_json, data, rows)

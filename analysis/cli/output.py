"""A result as a folder of files."""

import hashlib
import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.export.provenance import code_version, describe_parameters
from analysis.export.report import render_report
from analysis.export.tables import csv_chunks
from analysis.pipeline import Parameters, Pipeline
from analysis.result import Result

_SUMMARY = "summary.json"


@contextmanager
def staged_output(out: Path, *, overwrite: bool) -> Iterator[Path]:
    """A folder to write in, whose files move to `out` if the block succeeds. A failed run leaves `out` as it was."""
    existed = out.exists()
    if not overwrite and (out / _SUMMARY).exists():
        raise InputError("The --out folder already holds a result. Choose another folder, or add --overwrite.")
    try:
        out.mkdir(parents=True, exist_ok=True)
        staging = tempfile.TemporaryDirectory(prefix=".unfinished-", dir=out)
    except OSError as error:
        raise InputError(f"--out cannot be used ({error.strerror}). Name a folder that you may write to.") from None
    try:
        with staging as folder:
            yield Path(folder)
            # The summary goes last, so that it marks a whole result.
            for file in sorted(Path(folder).iterdir(), key=lambda file: file.name == _SUMMARY):
                file.replace(out / file.name)
    except BaseException:
        if not existed:
            with suppress(OSError):
                out.rmdir()
        raise


def write_result(folder: Path, pipeline: Pipeline[Any], parameters: Parameters, result: Result, sha256: str) -> None:
    """Writes the tables, the report and the summary beside the pipeline's own files. None names the input file."""
    for name, path in result.files.items():
        path.replace(folder / name)
    for table in result.tables:
        with (folder / f"{table.name}.{table.format}").open("wb") as file:
            file.writelines(csv_chunks(table))
    report = render_report(
        title=pipeline.title,
        facts=pipeline.facts(result.summary),
        warnings=result.warnings,
        figures=pipeline.figures(result),
        provenance=[*describe_parameters(parameters), ("NeoWeb version", code_version()), ("Input SHA-256", sha256)],
    )
    (folder / "report.html").write_text(report, "utf-8")
    summary = {
        "kind": pipeline.kind,
        **result.summary,
        "episodes": [asdict(episode) for episode in result.episodes],
        "warnings": result.warnings,
        "parameters": parameters.model_dump(mode="json"),
        "version": code_version(),
        "input_sha256": sha256,
    }
    (folder / _SUMMARY).write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", "utf-8")


def input_checksum(path: Path) -> str:
    """The SHA-256 of a file; for a folder, that of its files' contents one after another, in order of name."""
    files = [path]
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as content:
            while block := content.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()

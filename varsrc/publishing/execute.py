"""Execute notebooks, and put their computed numbers into the prose."""

import ast
import json
import os
import re
import signal
import sys
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from varsrc.progress import progress
from varsrc.publishing import cells, scripts, stderr
from varsrc.publishing.forking import Forked, Forker
from varsrc.slider import FOR_PRINT

# Notebooks run side by side, so each gets one BLAS thread.
KERNEL_ENVIRONMENT = {"VARSRC_PROGRESS": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_CAPTURE = "__import__('importlib').import_module('varsrc.publishing.capture')"
_WITH_PDF = f"""\
import matplotlib_inline.backend_inline
matplotlib_inline.backend_inline.set_matplotlib_formats("png", "pdf")
{_CAPTURE}.lighten_fonts()"""
# At 280 dots an inch, a figure of the book's width spans a slide.
_FOR_SLIDES = """\
import matplotlib, matplotlib_inline.backend_inline
matplotlib_inline.backend_inline.set_matplotlib_formats("png", dpi=280)
matplotlib.rcParams["savefig.dpi"] = 280"""

_STUDY = re.compile(r"# full:|\bRUNS\b|simulation\.run\(|methods\(|on_known_truth\(|on_history\(")


class PageError(ValueError):
    """A notebook fails to run, or breaks a rule of the book."""


def read(path: Path) -> NotebookNode:
    """Read a notebook, and give an id to each cell that lacks one of its own."""
    try:  # nbformat.read would repair the ids at random
        notebook = nbformat.convert(nbformat.reader.reads(path.read_text(encoding="utf-8")), 4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise PageError(f"{path} is not a whole notebook; restore it, or delete it") from None
    cells.settle_ids(notebook.cells)
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the first with ids
    return notebook


def execute(
    path: Path,
    *,
    only: Collection[str] = (),
    full: bool = False,
    slides: bool = False,
    vector: bool = False,
    kernels: list[AsyncKernelManager] | None = None,
    forker: Forker | None = None,
    watch: Callable[[Path, Callable[[str], Any]], Callable[[NotebookNode], None]] | None = None,
) -> NotebookNode:
    """Return the notebook executed, with every inline expression replaced by its value.

    A paper's figure or table gets its ``files`` as metadata, and a ledger its rows. With
    `only`, the tags of some figures or tables, just the code that they need is run.
    With `full`, each study takes the size of its ``# full:`` comment. With `slides`,
    the pictures are sharp enough to fill a screen, and with `vector` they come as PDF too.
    A `forker` starts the kernel sooner.
    The kernel is added to `kernels`, so that another thread can stop it. `watch` gets the path
    and a way to evaluate an expression in the kernel, and returns what to call after each cell.
    """
    notebook = read(path)
    if full:
        notebook.cells = list(map(cells.at_full_size, notebook.cells))
    if only:
        notebook.cells = scripts.cut(notebook.cells, only)
    with TemporaryDirectory() as folder:
        # No kernel directories: the kernel is this interpreter, whatever else is installed.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # sockets on disk cannot race another kernel for a port
            manager.transport, manager.ip = "ipc", f"{folder}/kernel"
        if forker:
            manager.provisioner = Forked(kernel_spec=manager.kernel_spec, parent=manager)
            manager.provisioner.forker = forker
        if kernels is not None:
            kernels.append(manager)
        client = NotebookClient(notebook, manager, record_timing=False, coalesce_streams=True)
        client.shutdown_kernel = "immediate"
        client.reset_execution_trackers()
        with client.setup_kernel(cwd=str(path.parent), env=_environment(vector), cleanup_kc=True):
            if slides or vector:
                assert client.kc is not None
                formats = _FOR_SLIDES if slides else _WITH_PDF
                client.wait_for_reply(client.kc.execute(formats, silent=True))
            if exporting := not (slides or vector) and any(map(cells.paper_item, notebook.cells)):
                _evaluate(f"{_CAPTURE}.install()", client)
            after = watch(path, lambda code: _evaluate(code, client)) if watch else None
            for index, cell in enumerate(notebook.cells):
                try:
                    client.execute_cell(cell, index, client.code_cells_executed + 1)
                    _resolve(cell, client)
                    if exporting and cells.paper_item(cell):
                        cell.metadata["files"] = _evaluate(f"{_CAPTURE}.files()", client)
                    if "ledger" in cells.tags(cell):
                        cell.metadata["ledger"] = _evaluate("ledger.to_csv()", client)
                    if after:
                        after(cell)
                except (CellExecutionError, DeadKernelError, PageError) as error:
                    plain = re.sub(r"\x1b\[[\d;]*m", "", str(error))
                    raise PageError(f"{path}, cell {index + 1}: {plain}") from None
            # The teaching appendix gives this. The wall clock would depend on the other pages.
            notebook.metadata["seconds"] = _evaluate("__import__('time').process_time()", client)
    for number, cell in enumerate(notebook.cells, 1):
        if cell.cell_type == "code":
            cell.outputs, stray = stderr.sift(cell.outputs, notices=False)
            if stray:
                print(f"{path}, cell {number}, left off the page: {stray[0]:.300}", file=sys.stderr)
    if faults := cells.problems(notebook):
        raise PageError(f"{path}: {'; '.join(faults)}")
    return notebook


def execute_all(paths: list[Path], **options: Any) -> Iterator[tuple[Path, NotebookNode]]:
    """Execute notebooks, on all cores, and yield them in order. A failure or Ctrl-C stops all."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4) + 1)  # one is often starting or ending
    kernels: list[AsyncKernelManager] = []
    jobs: dict[Path, Future[NotebookNode]] = {}
    forks = sys.platform == "linux" and len(paths) > 2
    forker = Forker(_environment(options.get("vector", False))) if forks else None
    try:
        for path in sorted(paths, key=_effort, reverse=True):
            jobs[path] = pool.submit(execute, path, kernels=kernels, forker=forker, **options)
        waiting, running = list(paths), list(jobs.values())
        for _ in progress(range(len(jobs)), "notebooks"):
            while not (ended := wait(running, 0.5, FIRST_COMPLETED).done):
                pass  # on Windows, Ctrl-C does not end a wait without a timeout
            running.remove(job := ended.pop())
            job.result()
            while waiting and jobs[waiting[0]].done():
                yield waiting[0], jobs[waiting.pop(0)].result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while running := [job for job in jobs.values() if not job.done()]:  # one may yet start
            for manager in kernels:
                _kill(manager)
            wait(running, timeout=0.1)
        if forker:
            forker.close()


def _effort(path: Path) -> tuple[bool, int]:
    """Guess how slow a page is: by whether it runs a study, and then by the length of its code.

    A slow one that started last would run alone.
    """
    code = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "code")
    return bool(_STUDY.search(code)), len(code)


def _environment(vector: bool) -> dict[str, str]:
    environment = os.environ | KERNEL_ENVIRONMENT | {"SOURCE_DATE_EPOCH": "0"}
    environment.pop("MPLBACKEND", None)
    return environment | ({FOR_PRINT: "1"} if vector else {})


def _kill(manager: AsyncKernelManager) -> None:
    """Kill a kernel and its workers, which have a process group that Ctrl-C does not reach."""
    process = getattr(manager.provisioner, "process", None)
    if process is not None and process.poll() is None:
        with suppress(ProcessLookupError, PermissionError):  # it has just ended
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)


def _evaluate(expression: str, client: NotebookClient, name: str = "its export") -> Any:
    assert client.kc is not None
    wanted = {"value": f"__import__('json').dumps({expression})"}
    reply: Any = client.wait_for_reply(client.kc.execute("", silent=True, user_expressions=wanted))
    result = reply["content"]["user_expressions"]["value"]
    if result["status"] != "ok":
        raise PageError(f"{name} raised {result['ename']}: {result['evalue']}")
    return json.loads(ast.literal_eval(result["data"]["text/plain"]))


def _resolve(cell: NotebookNode, client: NotebookClient) -> None:
    def value(match: re.Match[str]) -> str:
        text = _evaluate(f"f'''{{{match[1]}}}'''", client, match[0])
        if text.rstrip("%") == "nan":
            raise PageError(f"{match[0]} is NaN")
        return re.sub(r"^-(?=\d)", "\N{MINUS SIGN}", text)

    if cell.cell_type == "markdown":
        cell.source = cells.INLINE.sub(value, cell.source)
    for key in ("caption", "alt", "table"):
        if key in cell.metadata:
            cell.metadata[key] = cells.INLINE.sub(value, cell.metadata[key])

#!/usr/bin/env python3
"""Measures a cluster on this machine beside the embedded engine, and checks that their counts agree.

    bench/cluster.py target/release/hence DIR/reach.pl DIR/access.pl

Prints a Markdown table. Every process has one thread. Where FILE has a NAME.changes beside it, --changes
also gives the median time of those changes.
"""

import argparse
import json
import os
import pathlib
import socket
import statistics
import subprocess
import sys
import time
from resource import struct_rusage
from typing import IO


def free_hosts(count: int) -> str:
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    hosts = ",".join(f"127.0.0.1:{one.getsockname()[1]}" for one in sockets)
    for one in sockets:
        one.close()
    return hosts


def run(
    command: list[str], processes: int, stdin: int | IO[str] = subprocess.DEVNULL
) -> tuple[bytes, float, list[struct_rusage]]:
    """What process 0 prints, the wall time, and the resources of each. No processes is the embedded engine."""
    hosts = free_hosts(processes)
    flags = [["--hosts", hosts, "--process", str(number)] for number in range(processes)] or [[]]
    start = time.monotonic()
    children = [
        subprocess.Popen([*command, "--threads", "1", *own], stdin=stdin, stdout=subprocess.PIPE) for own in flags
    ]
    assert children[0].stdout is not None
    output, usages = children[0].stdout.read(), []
    for child in children:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        usages.append(usage)
    if any(child.returncode for child in children):
        sys.exit(f"{' '.join(command)} failed on {processes} processes")
    return output, time.monotonic() - start, usages


def megabytes(usage: struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def median_change(hence: str, file: pathlib.Path, processes: int) -> float:
    with open(file.with_suffix(".changes")) as changes:
        output, *_ = run([hence, "watch", str(file), "--format", "jsonl", "--quiet"], processes, changes)
    return statistics.median(float(json.loads(line)["micros"]) for line in output.splitlines()[1:]) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("hence")
    parser.add_argument("files", nargs="+", type=pathlib.Path, metavar="FILE")
    parser.add_argument("--processes", default="1,2,4", help="the sizes of cluster (default: 1,2,4)")
    parser.add_argument("--changes", action="store_true")
    args = parser.parse_args()

    print("| Workload | Processes | Wall s | CPU s, all | Peak MB of each |" + " Change ms |" * args.changes)
    print("|---|---|--:|--:|--:|" + "--:|" * args.changes)
    for file in args.files:
        expected = b""
        for processes in [0, *map(int, args.processes.split(","))]:
            counts, wall, usages = run([args.hence, "run", str(file), "--count"], processes)
            expected = expected or counts
            if counts != expected:
                sys.exit(f"{file} on {processes} processes gave\n{counts.decode()}not\n{expected.decode()}")
            cells = [
                "" if processes else file.stem,
                processes or "embedded",
                f"{wall:.1f}",
                f"{sum(usage.ru_utime + usage.ru_stime for usage in usages):.1f}",
                ", ".join(f"{megabytes(usage):.0f}" for usage in usages),
                *([f"{median_change(args.hence, file, processes):.2f}"] if args.changes else []),
            ]
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)


main()

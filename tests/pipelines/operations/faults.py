"""Runs the command in a process of its own, and does something to it at a chosen point."""

import multiprocessing
import os
import resource
import signal
import sys
from importlib import import_module

import psutil

from pipelines.cli import main

# Forking from a server that has the libraries loaded saves seconds a test.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["great_expectations", "pipelines.cli.catch_up", "numba", __name__])


def start(site, log, *args, after=None, fault=None):
    """`after` names a function as `module:name`. The fault comes when its first call returns."""
    process = _CONTEXT.Process(target=_run, args=(site.argv(*args), log, after, fault))
    process.start()
    return process


def finish(process):
    process.join(timeout=180)
    process.kill()
    return process.exitcode


def kill_9():
    os.kill(os.getpid(), signal.SIGKILL)


def ctrl_c():
    os.killpg(0, signal.SIGINT)


def fill_disk():
    """From now on, no file can grow past its first block."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))


def survivors(process):
    """The live processes that it started, which share its session."""
    found = []
    for other in psutil.process_iter(["status"]):
        try:
            if os.getsid(other.pid) == process.pid and other.info["status"] != psutil.STATUS_ZOMBIE:
                found.append(other)
        except ProcessLookupError:
            continue
    return found


def _run(argv, log, after, fault):
    os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    os.dup2(output, 1)
    os.dup2(output, 2)
    import_module("pipelines.solving.plan_days").SAVE_EVERY_SECONDS = 0
    if after:
        module, name = after.split(":")
        original = getattr(import_module(module), name)

        def then_fault(*args, **keywords):
            setattr(import_module(module), name, original)
            result = original(*args, **keywords)
            fault()
            return result

        setattr(import_module(module), name, then_fault)
    sys.exit(main(argv))

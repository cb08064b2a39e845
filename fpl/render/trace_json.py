"""A trace as JSON, an event a line. `docs/traces.md` lists the fields."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict

from fpl.interpreter.tracing.events import Event


@contextmanager
def writer(write: Callable[[str], None], sources: Mapping[str, str]) -> Iterator[Callable[[Event], None]]:
    yield lambda event: write(
        json.dumps({"procedure": event.procedure, **asdict(event)}, sort_keys=False) + "\n"
    )

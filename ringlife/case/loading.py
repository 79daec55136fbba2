"""[loading]: how the loads vary in time."""

from collections.abc import Callable
from typing import Any, TypeVar

from postproc.checks import finite
from postproc.errors import InputError
from postproc.loading import (
    Block,
    BlockColumns,
    Blocks,
    Channel,
    Cycle,
    History,
    Loading,
    RandomLoading,
    Wave,
    read_blocks,
    read_history,
)
from postproc.loading.spectrum_tables import cross_spectrum_in
from postproc.tables import read_table
from ringlife.case.entry import Entry
from ringlife.case.folder import CaseFolder

T = TypeVar("T")

_TABLE_OPTIONS = ("decimal", "encoding", "sheet")


def read_loading(loading: Entry, folder: CaseFolder) -> Loading:
    """The loading of any kind."""
    return loading.choice("kind", _KINDS)(loading.without("kind"), folder)


def _cycle(loading: Entry, folder: CaseFolder) -> Cycle:
    return loading.build(Cycle, also=["channels"], channels=_channels(loading, Wave))


def _blocks(loading: Entry, folder: CaseFolder) -> Blocks:
    if "file" in loading:
        path, channels = folder.file(loading, "file"), _channels(loading, BlockColumns)
        return loading.build(read_blocks, also=["file", "channels"], path=path, channels=channels)
    blocks = [
        block.build(Block, also=["channels"], channels=_channels(block, Wave)) for block in loading.tables("blocks")
    ]
    shared = _channels(loading, Wave)
    return loading.build(Blocks, also=["blocks", "channels", "file"], blocks=blocks, channels=shared, notes=())


def _history(loading: Entry, folder: CaseFolder) -> History:
    path, channels = folder.file(loading, "file"), _channels(loading, Channel)
    return loading.build(read_history, also=["file", "channels"], path=path, channels=channels)


def _random(loading: Entry, folder: CaseFolder) -> RandomLoading:
    channels = _channels(loading, _random_mean)
    means = {name: mean for name, mean in channels.items() if not isinstance(mean, Wave)}
    steady = {name: wave.mean for name, wave in channels.items() if isinstance(wave, Wave)}
    if not means:
        raise InputError("list the random channels in the order of the matrix, as channels.NAME = { mean = 0 }")
    spectrum: dict[str, Any] = {"notes": ()}
    if "file" in loading:
        path = folder.file(loading, "file")
        table = loading.only(_TABLE_OPTIONS).build(read_table, path=path, columns=None)
        found = loading.only(["columns"]).build(cross_spectrum_in, table=table, names=list(means))
        spectrum = dict(zip(("frequencies", "cross_spectrum", "notes"), found, strict=True))
    also = ["channels", *(("file", "columns", *_TABLE_OPTIONS) if "file" in loading else ["file"])]
    process = loading.build(RandomLoading, also=also, names=list(means), mean=means, **spectrum)
    return process.with_constants(steady) if steady else process


def _random_mean(mean: float = 0.0) -> float:
    return float(mean)


def _channels(owner: Entry, make: Callable[..., T]) -> dict[str, T | Wave]:
    """Each channel, as `make` reads it, or as a steady wave if it is { constant = level }."""
    table = owner.table("channels")
    channels: dict[str, T | Wave] = {}
    for name in table.values:
        channel = table.table(name)
        if "constant" not in channel:
            channels[name] = channel.build(make, also=["constant"])
        elif others := list(channel.without("constant").values):
            raise InputError(f"{channel.path} is a constant, so it cannot also have {others[0]}")
        else:
            channels[name] = Wave(finite(channel.name_of("constant"), channel.values["constant"]), amplitude=0.0)
    return channels


_KINDS: dict[str, Callable[[Entry, CaseFolder], Loading]] = {
    "cycle": _cycle,
    "blocks": _blocks,
    "history": _history,
    "random": _random,
}

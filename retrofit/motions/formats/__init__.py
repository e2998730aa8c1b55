"""Record formats. Each reader returns None for text that is not its own, and plain text comes last."""

from collections.abc import Callable

from retrofit.motions.formats import csmip, esm, jma, knet, peer, plain, smc
from retrofit.motions.formats.source import Channel, Source

PLAIN_TEXT = "plain text"
_STANDARD: dict[str, Callable[[Source], list[Channel] | None]] = {
    "PEER AT2": peer.read,
    "K-NET": knet.read,
    "JMA CSV": jma.read,
    "CSMIP V2": csmip.read,
    "USGS SMC": smc.read,
    "ESM ASCII": esm.read,
}


def read_channels(source: Source) -> tuple[str, list[Channel]]:
    """Recognise the format by content, and return its name and the channels."""
    for name, read in _STANDARD.items():
        if (channels := read(source)) is not None:
            return name, channels
    return PLAIN_TEXT, plain.read(source)

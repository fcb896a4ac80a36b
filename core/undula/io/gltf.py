"""Mend what Blender's glTF exporter writes."""

import json
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

HEADER, CHUNK = struct.Struct("<4sII"), struct.Struct("<I4s")

Table = dict[str, Any]
Link = tuple[Table, str]  # where an index is kept


def stretch(path: Path, factor: float) -> None:
    """Multiply the time of every key. The exporter multiplies by a frame rate's base where it should divide."""
    with _edited(path) as (document, buffer):
        for index in {sampler["input"] for sampler in _samplers(document)}:
            accessor = document["accessors"][index]
            view = document["bufferViews"][accessor["bufferView"]]
            offset = view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
            times = np.frombuffer(buffer, "<f4", accessor["count"], offset)
            times *= factor
            accessor["min"], accessor["max"] = [float(times[0])], [float(times[-1])]


def share_meshes(path: Path) -> None:
    """Keep one of each set of equal meshes, and of equal data. The exporter writes a mesh again for each skin."""
    with _edited(path) as (document, buffer):
        whole = bytes(buffer)
        views = document.get("bufferViews", [])
        contents = [whole[(start := view.pop("byteOffset", 0)) : start + view["byteLength"]] for view in views]
        keys = [(json.dumps(view), content) for view, content in zip(views, contents, strict=True)]
        buffer.clear()
        kept = _merge(views, keys, _links(document, "bufferView"))
        for view, index in zip(views, kept, strict=True):
            view["byteOffset"] = len(buffer)
            buffer += contents[index] + bytes(-len(contents[index]) % 4)
        document["buffers"][0]["byteLength"] = len(buffer)

        accessors, meshes = document.get("accessors", []), document.get("meshes", [])
        _merge(accessors, list(map(json.dumps, accessors)), _accessor_links(document))
        _merge(meshes, [json.dumps(mesh | {"name": ""}) for mesh in meshes], _links(document["nodes"], "mesh"))


def _merge(items: list[Table], keys: list[Any], links: list[Link]) -> list[int]:
    """Keep the first item with each key, and point the links at those. Return the places that they had."""
    firsts: dict[Any, int] = {}
    for index, key in enumerate(keys):
        firsts.setdefault(key, index)
    places = {key: place for place, key in enumerate(firsts)}
    for owner, name in links:
        owner[name] = places[keys[owner[name]]]
    items[:] = [items[index] for index in firsts.values()]
    return list(firsts.values())


def _links(value: Any, name: str) -> list[Link]:
    """Every use of a property, at any depth, but for those in the user's own data."""
    if isinstance(value, list):
        return [link for each in value for link in _links(each, name)]
    if not isinstance(value, dict):
        return []
    inner = [each for key, each in value.items() if key != "extras"]
    return [(value, name)] * (name in value) + _links(inner, name)


def _accessor_links(document: Table) -> list[Link]:
    primitives = [each for mesh in document.get("meshes", ()) for each in mesh["primitives"]]
    tables = [table for each in primitives for table in (each["attributes"], *each.get("targets", ()))]
    return [
        *((table, name) for table in tables for name in table),
        *_links(primitives, "indices"),
        *_links(document.get("skins"), "inverseBindMatrices"),
        *((sampler, name) for sampler in _samplers(document) for name in ("input", "output")),
    ]


def _samplers(document: Table) -> list[Table]:
    return [sampler for each in document.get("animations", ()) for sampler in each["samplers"]]


@contextmanager
def _edited(path: Path) -> Iterator[tuple[Table, bytearray]]:
    """Lend a .glb's or a .gltf's document and its one buffer, and then write them back."""
    content = path.read_bytes()
    is_binary = content.startswith(b"glTF")
    if is_binary:
        start = HEADER.size + CHUNK.size
        end = start + CHUNK.unpack_from(content, HEADER.size)[0]
        document, buffer = json.loads(content[start:end]), bytearray(content[end + CHUNK.size :])
    else:
        document = json.loads(content)
        beside = path.with_name(unquote(document["buffers"][0]["uri"]))
        buffer = bytearray(beside.read_bytes())
    yield document, buffer
    text = json.dumps(document, separators=(",", ":")).encode()
    if is_binary:
        text += b" " * (-len(text) % 4)
        chunks = CHUNK.pack(len(text), b"JSON") + text + CHUNK.pack(len(buffer), b"BIN\0") + buffer
        path.write_bytes(HEADER.pack(b"glTF", 2, HEADER.size + len(chunks)) + chunks)
    else:
        beside.write_bytes(buffer)
        path.write_bytes(text)

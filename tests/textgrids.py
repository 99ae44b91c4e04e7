"""Small alignments for tests, in the forms that Praat and ELAN write."""

import os
import time
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr


def tiers_of(speech, speaker="", start=0.1):
    """From "butter: b ah dx axr | is: ih z", with 0.1 s for each phone. A part with no word is a pause."""
    words, phones = [], []
    for part in speech.split("|"):
        word, _, labels = part.rpartition(":")
        edges = [round(start + 0.1 * n, 3) for n in range(len(labels.split()) + 1)]
        phones += zip(edges, edges[1:], labels.split(), strict=False)
        words.append((start, edges[-1], word.strip()))
        start = edges[-1]
    prefix = f"{speaker} - " if speaker else ""
    return {f"{prefix}words": words, f"{prefix}phones": phones}


def textgrid(tiers, short=False):
    """A tier of pairs is a point tier."""

    def value(name, content):
        text = '"' + content.replace('"', '""') + '"' if isinstance(content, str) else str(content)
        return text if short else f"{name} = {text} "

    def heading(text):
        return [] if short else [text]

    end = max((row[-2] for rows in tiers.values() for row in rows), default=0) + 0.1
    span = [value("xmin", 0), value("xmax", end)]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
    lines += ["<exists>" if short else "tiers? <exists> ", value("size", len(tiers)), *heading("item []:")]
    for number, (name, rows) in enumerate(tiers.items(), 1):
        points = bool(rows) and len(rows[0]) == 2
        kind, titles = ("points", ("number", "mark")) if points else ("intervals", ("xmin", "xmax", "text"))
        lines += [*heading(f"item [{number}]:"), value("class", "TextTier" if points else "IntervalTier")]
        lines += [value("name", name), *span, value(f"{kind}: size", len(rows))]
        for place, row in enumerate(rows, 1):
            lines += [*heading(f"{kind} [{place}]:"), *map(value, titles, row)]
    return "\n".join(lines) + "\n"


def eaf(tiers, participants=None):
    slots, body = [], []
    for name, rows in tiers.items():
        body.append(
            f"<TIER TIER_ID={quoteattr(name)} PARTICIPANT={quoteattr((participants or {}).get(name, ''))}>"
        )
        for start, end, label in rows:
            first = len(slots)
            slots += [round(1000 * start), round(1000 * end)]
            body.append(
                f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{first}" TIME_SLOT_REF1="t{first}" '
                f'TIME_SLOT_REF2="t{first + 1}"><ANNOTATION_VALUE>{escape(label)}</ANNOTATION_VALUE>'
                "</ALIGNABLE_ANNOTATION></ANNOTATION>"
            )
        body.append("</TIER>")
    order = [f'<TIME_SLOT TIME_SLOT_ID="t{n}" TIME_VALUE="{ms}"/>' for n, ms in enumerate(slots)]
    head = ['<?xml version="1.0" encoding="UTF-8"?>', "<ANNOTATION_DOCUMENT>", "<TIME_ORDER>"]
    return "\n".join([*head, *order, "</TIME_ORDER>", *body, "</ANNOTATION_DOCUMENT>\n"])


def write_files(folder, files, age=3600):
    """Dated `age` seconds back, so that none seems to be still growing."""
    for name, content in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        os.utime(path, (time.time() - age,) * 2)
    return Path(folder)

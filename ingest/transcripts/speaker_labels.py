"""Speakers' labels, told from speech by how a whole file uses them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lenite.ingest.short_lists import some
from lenite.ingest.transcripts.lines import Draft, Line
from lenite.ingest.transcripts.roles import CODE, is_role
from lenite.ingest.transcripts.words import is_event, is_response

MOST_WORDS_OF_FRONT_MATTER = 60

_NAME = r"(?P<name>[^\W_][\w.'’#&/ -]{0,40}?(?:, [A-Z][\w.'’-]{0,20})?)(?:,? ?\([^()]{1,30}\))?"
_LEAD = r"[\s>*_•→–—-]*"
_COLON = re.compile(rf"{_LEAD}[\[(<{{]?{_NAME}[\])>}}*_ ]*[:：](?!:)[*_]*(?:\s+|$|(?=[A-Z\"“\[(]))")
_HEADING = re.compile(rf"[#=]*{_LEAD}{_NAME}[*_= -]*$(?<![.])")
_BRACKETS = re.compile(rf"{_LEAD}[\[(<{{]{_NAME}[\])>}}]\s*")
_BARE = re.compile(r"(?P<name>[A-Z][\w'-]{0,20}(?: \d\d?)?) (?=\S)")
_FORMS = (
    _COLON,
    _BRACKETS,
    re.compile(rf"{_LEAD}{_NAME}(?: *\t| +[-–—|] |[>;] |,(?=\S)|—| {{2,}})\s*"),
    re.compile(r"(?P<name>[QAIR]|[A-Z]{2,12}|[A-Z]{1,3}\d\d?)[.)]\s+"),
    _HEADING,
    _BARE,
)
_WITHIN = re.compile(
    r"(?<=[.?!…\])\"”])(?<!\b[A-Z]\.)(?<![DM][rsx]\.)(?<!Mrs\.)(?<!Prof\.)\s+(?=([A-Z][\w-]*(?: [A-Z\d][\w-]*)?):\s)"
)
_ABOUT = re.compile(
    r"(?:(?:interview|recording|audio|file|start|end|total|participant|project)[ _])?"
    r"(?:date|time|title|place|location|setting|duration|length|file|name|filename|id|number|code|recorded|recording"
    r"|transcribed|transcriber|transcript|transcription|language|topic|notes?|comments?|age|sex|gender|project|study"
    r"|participants|speakers|present|attendees|keywords|summary|key|interview|session|section|part|task)"
    r"(?: (?:by|on|at|of \w+|keywords|\d+|one|two|three|four))?",
    re.IGNORECASE,
)
_BOUNDARY = re.compile(
    r"\W*(?:(?:end|start|beginning) of (?:the )?(?:transcript\w*|recording|interview|audio|tape|file)\W*"
    r"|(?:transcribed|subtitles|captions) by .{1,60}|page \d+(?: of \d+)?\W*"
    r"|.{1,40} (?:started|stopped) transcription)",
    re.IGNORECASE,
)
# A sentence may open with one of these and a colon. A name does not.
_NO_NAME = re.compile(
    r"(?:i|you|he|she|it|we|they|the|a|an|this|that|these|there|here|my|our|and|but|or|so|well|now|then|first|second"
    r"|third|finally|next|look|listen|remember|see|say|warning|caution|example|question|answer|chapter|step|rule"
    r"|hello|hi|thanks|thank|please|sorry|what|why|how|who|when|where|in|on|at|about|for|to|of|like|one|two|three"
    r"|good|dear|http|https)(?:$|[ '’])",
    re.IGNORECASE,
)


class _Label(NamedTuple):
    name: str
    rest: str


def with_speakers(lines: Sequence[Line], draft: Draft) -> list[Line]:
    """A label holds until the next one. Lines that had only a label or a stamp stay, with no text."""
    lines = list(_one_label_each(lines))
    labels = _labels(lines, draft.path.stem)
    if any(line.speaker for line in lines) and 2 * len(labels) <= max(2, len(lines)):
        labels = {
            place: label
            for place, label in labels.items()
            if lines[place].speaker.lower() in ("", label.name.lower())
        }
    body = _front_matter(lines, labels)
    spoken, speaker = [], ""
    for place, line in enumerate(lines):
        if label := labels.get(place) if place >= body else None:
            speaker, line = label.name, line._replace(speaker=label.name, text=label.rest)
        elif line.text and (place < body or _is_aside(line, bool(labels))):
            draft.pass_over(line)
            continue
        spoken.append(line._replace(speaker=line.speaker or speaker))
    names = Counter(label.name for place, label in labels.items() if place >= body)
    once = [name for name, count in names.items() if count == 1 and not _is_code(name)]
    if once and (len(once) == len(names) or names.total() > 10):
        draft.doubts.append(f"is taken to name these speakers, once each: {some(once)}. If not, reword it.")
    if 2 * sum(line.text[:1].isdigit() and " " in line.text for line in spoken) > max(4, len(spoken)):
        draft.doubts.append(
            "begins most lines with a number, which is aligned as speech. If it is not, remove it."
        )
    if len(names) < 2 and sum(line.text.startswith((">>", "- ")) for line in spoken if not line.speaker) > 1:
        draft.doubts.append(
            'marks turns with ">>" or "-" but names nobody, so it is one speaker\'s. Add "Name:".'
        )
    return spoken


def is_name(text: str) -> bool:
    words = [word for word in text.split() if word not in ("van", "von", "de", "der", "da", "la", "bin")]
    return _is_code(text) or (
        0 < len(words) <= 4
        and text[0].isalpha()
        and all(re.fullmatch(r"[\w.'’#&/-]+", word) and not word[0].islower() for word in words)
        and _may_be_name(" ".join(words))
    )


def _is_code(name: str) -> bool:
    return is_role(name) or bool(CODE.fullmatch(name))


def _may_be_name(text: str) -> bool:
    other = _NO_NAME.match(text) or _ABOUT.fullmatch(text) or is_response(text) or is_event(text)
    return not other and (text.count(" ") < 3 or not re.search(r"\s[a-z]", text))


def _one_label_each(lines: Sequence[Line]) -> Iterator[Line]:
    """Turns may run on in one paragraph."""
    opening = {match["name"] for line in lines if (match := _COLON.match(line.text))}
    within = Counter(name for line in lines for name in _WITHIN.findall(line.text))
    known = {name for name in within if is_name(name) and name in opening}
    if len(opening) < 2:  # else "I: think" is a long vowel
        alone = opening and len(lines) == 1
        known |= {
            name for name, count in within.items() if is_name(name) and (count > 1 or _is_code(name) or alone)
        }
    for line in lines:
        cuts = [match.end() for match in _WITHIN.finditer(line.text) if match[1] in known] if known else []
        for first, stop in zip([0, *cuts], [*cuts, None], strict=True):
            yield line._replace(text=line.text[first:stop])


def _labels(lines: Sequence[Line], stem: str) -> dict[int, _Label]:
    """By their lines' places. Each way of writing a label is believed or not for the whole file."""
    places = [place for place, line in enumerate(lines) if line.text]
    labels: dict[int, _Label] = {}
    for form in _FORMS:
        found = {
            place: _Label(match["name"].strip(), lines[place].text[match.end() :])
            for place in places
            if place not in labels and (match := form.match(lines[place].text))
        }
        if form is _BARE and (labels or not _take_turns(found, places)):
            continue
        cast = _cast(found, places) if form in (_COLON, _HEADING) else set()
        uses = Counter(label.name.lower() for label in found.values())
        habit = len(found) == len(places) > 1
        found = {
            place: _Label(name, rest)
            for place, (name, rest) in found.items()
            if is_name(name)
            or name.lower() in cast
            or (form is _COLON and (habit or uses[name.lower()] > 1) and _may_be_name(name))
        }
        if form is _BRACKETS:
            found = _without_noises(found, lines)
        if form is _HEADING:
            found = _headings(found, places, labels)
        if _is_believed(found, places, form is _COLON, stem) and 2 * len(found) > len(labels):
            labels |= found
        else:  # once a name is known, a slip in its punctuation does not hide it
            known = {label.name for label in labels.values() if len(label.name) > 1}
            labels |= {place: label for place, label in found.items() if label.name in known}
    return labels


def _without_noises(found: dict[int, _Label], lines: Sequence[Line]) -> dict[int, _Label]:
    """Brackets hold noises too. Unlike names, those also stand within lines, or come once."""
    within = {name for line in lines for name in re.findall(r"\w,? [\[(<{]([^\[\](){}<>]{1,40})", line.text)}
    uses = Counter(label.name for label in found.values())
    everywhere = len(found) == sum(bool(line.text) for line in lines)
    return {
        place: label
        for place, label in found.items()
        if _is_code(label.name)
        or (
            label.name not in within
            and not re.search("(?i)...ing$", label.name)
            and (everywhere or uses[label.name] > 1)
        )
    }


def _take_turns(found: dict[int, _Label], places: Sequence[int]) -> bool:
    """Whether names with nothing to set them apart begin nearly every line, and a sentence follows each."""
    named = {place: label for place, label in found.items() if is_name(label.name) and label.name != "I"}
    sentences = all(_is_code(name) and len(name) > 1 for name, _ in named.values()) or 2 * sum(
        rest[0].isupper() for _, rest in named.values()
    ) > len(named)
    return sentences and 5 * len(named) >= 4 * len(places) and len(_cast(named, places)) > 1


def _cast(found: dict[int, _Label], places: Sequence[int]) -> set[str]:
    """A few short labels that take turns through most of a file are names, whatever else they could be."""
    uses = Counter(label.name.lower() for label in found.values() if label.name.count(" ") < 3)
    cast = {name for name, count in uses.most_common(8) if count > 1 and not _ABOUT.fullmatch(name)}
    order = [label.name.lower() for label in found.values() if label.name.lower() in cast]
    changes = sum(earlier != later for earlier, later in pairwise(order))
    speech = all(map(is_response, cast))
    return cast if not speech and changes > 2 and 3 * changes > len(order) >= len(places) / 3 else set()


def _headings(
    found: dict[int, _Label], places: Sequence[int], labels: dict[int, _Label]
) -> dict[int, _Label]:
    """A heading has speech below it, even if that is one word such as "Leeds". A list of words has none."""
    uses = Counter(label.name for label in found.values())
    headings: dict[int, _Label] = {}
    single_words = 0
    for before, place, after in zip([-1, *places], places, places[1:], strict=False):
        if place in found and before not in headings and after not in labels:
            if before in labels and not labels[before].rest:
                continue
            if after in found and uses[found[after].name] > uses[found[place].name]:
                continue
            headings[place] = found[place]
            single_words += after in found
    return headings if 2 * single_words < len(headings) else {}


def _is_believed(found: dict[int, _Label], places: Sequence[int], has_colon: bool, stem: str) -> bool:
    names = Counter(label.name.lower() for label in found.values())
    if not names:
        return False
    opens = places[0] in found
    if has_colon:
        return opens or len(names) < len(found) or 2 * len(found) >= len(places) or any(map(_is_code, names))
    if len(found) == 1:
        (name,) = names
        return (
            opens
            and len(places) + bool(found[places[0]].rest) > 1
            and len(name) > 3
            and (is_role(name) or name == stem.lower())
        )
    recurring = sum(
        count > 1 and (len(name) > 1 or name in "qr" or len(names) > 1) for name, count in names.items()
    )
    early = min(found) <= places[min(len(places) - 1, 15)]
    return early and (
        recurring > 1
        or (len(names) > 1 and 5 * len(found) >= 2 * len(places))
        or (opens and recurring == len(names))
    )


def _front_matter(lines: Sequence[Line], labels: dict[int, _Label]) -> int:
    """How many lines come before the speech: a title, "Date: ...", "Interviewer: Jane Doe"."""
    uses = Counter(label.name for label in labels.values())
    recur, words = max(uses.values(), default=0) > 1, 0
    for place, line in enumerate(lines):
        words += len(line.text.split())
        if label := labels.get(place):
            introduced = (is_role(label.name) and is_name(label.rest)) or (
                len(label.rest) > 4 and is_role(label.rest)
            )
            once = recur and uses[label.name] == 1 and not _is_code(label.name) and line.start is None
            ahead = (introduced or (once and len(label.rest.split()) <= 6)) and not line.text.endswith(
                tuple(".?!")
            )
            ahead = ahead and place < max(labels) and (bool(label.rest) or bool(_ABOUT.search(label.name)))
        else:
            untimed = line.start is None or (line.end is None and place < 3 and _is_dated(line.text))
            ahead = _is_about(line) or (bool(labels) and untimed and words <= MOST_WORDS_OF_FRONT_MATTER)
        if not ahead or line.end is not None or line.speaker or place == len(lines) - 1:
            return place
    return 0


def _is_dated(text: str) -> bool:
    return bool(re.search(r"\b(?:19|20)\d\d\b", text))


def _is_about(line: Line) -> bool:
    return bool((match := _COLON.match(line.text)) and _ABOUT.fullmatch(match["name"]))


def _is_aside(line: Line, labelled: bool) -> bool:
    if line.heading or _BOUNDARY.fullmatch(line.text):
        return True
    titled = line.text[0].isupper() and _ABOUT.fullmatch(line.text) and " " in line.text
    return labelled and line.end is None and bool(_is_about(line) or titled)

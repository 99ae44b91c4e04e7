"""The commands in Kaldi's wav.scp. None is run: one that is known only to convert a file stands for that file."""

import re
import shlex

from lenite.ingest.corpora.folders import AUDIO

_FILE = "\0"  # in a pattern below, the audio file that the command names
_ANY = r"[^ \0]+"
_SOX_FORMAT = (
    r"(?:(?:-[tebr] ?|--(?:type|encoding|bits|rate|endian)[ =])[a-z0-9.-]+ |(?:-c ?|--channels[ =])\d "
    r"|-[RGDqsLB2] |-V\d? |--(?:no-dither|guard|ignore-length|norm) |-v [\d.]+ )*"
)
_HARMLESS = {
    "cat": _FILE,
    "sph2pipe": rf"(?:(?:-f ?(?:wav|rif|sph)|-[pua]|-c ?(?P<from_one>[12])) )*{_FILE}",
    "flac": rf"(?:(?:-[cdsf]+|--(?:stdout|decode|silent|totally-silent|force)) )*{_FILE}(?: -[cds]+)*",
    "mpg123": rf"(?:(?:-[qm]|-w -|-r \d+) )*{_FILE}",
    "lame": rf"(?:--(?:decode|quiet|silent) )+{_FILE} -",
    "opusdec": rf"(?:(?:--(?:quiet|force-wav)|--rate \d+) )*{_FILE} -",
    "sox": (
        rf"{_SOX_FORMAT}[-{_FILE}] {_SOX_FORMAT}-(?: remix (?P<from_one>[1-9])| remix (?:-|1,2|1-2)| channels 1"
        r"| rate(?: -[a-zA-Z])* [\d.]+k?| (?:gain(?: -n)?|vol|norm)(?: -?[\d.]+)?| dither)*"
    ),
    "ffmpeg": (
        rf"(?:(?:-(?:nostdin|hide_banner|nostats|y|vn)|-(?:v|loglevel|f|ar|ac|ab|acodec|c:a|sample_fmt) {_ANY}"
        rf"|-i (?:[-{_FILE}]|pipe:0?)|(?:-map_channel 0\.0\.|-af pan=(?:mono|1c)\|c0=c)(?P<from_zero>\d)) )+"
        r"(?:-|pipe:1?)"
    ),
}
_IS_AUDIO = re.compile(rf".\.(?:{'|'.join(AUDIO)}|wv[12])$", re.IGNORECASE)


def source_of(pipe: str) -> tuple[str, int | None] | None:
    """The file, and the channel that is taken from it. None if any step may do more than convert."""
    lexer = shlex.shlex(pipe[:4097].replace("2>/dev/null", ""), posix=True, punctuation_chars="|")
    lexer.whitespace_split, lexer.commenters = True, ""
    steps: list[list[str]] = [[]]
    try:
        for word in lexer:
            if word == "|":
                steps.append([])
            else:
                steps[-1].append(word)
    except ValueError:  # a quote that is never closed
        return None
    files = [word for step in steps for word in step if _IS_AUDIO.search(word)]
    if steps.pop() or len(files) != 1 or not all(steps) or files[0] not in steps[0]:
        return None
    channels = []
    for program, *words in steps:
        pattern = _HARMLESS.get(program.rpartition("/")[2])
        match = pattern and re.fullmatch(
            pattern, " ".join(_FILE if word in files else word for word in words)
        )
        if not match:
            return None
        named = match.groupdict()
        channels += [int(number) - (name == "from_one") for name, number in named.items() if number]
    return files[0], channels[0] if channels else None  # after the first choice, only one channel is left

"""The commands in Kaldi's wav.scp. None is run: one that is known only to convert a file stands for that file."""

import re
import shlex

from lenite.ingest.corpora.folders import AUDIO

_FILE = "\0"  # in a pattern below, the audio file that the command names
_ANY = r"[^ \0]+"
_LONGEST = 4096  # characters
# A rate or a number of channels that is given for the input overrides its header, and so changes its speed.
_SOX_INPUT = (
    r"(?:-t ?|--type[ =])(?:wav|sph|flac|mp3|ogg|aiff|au) |-[RGDq] |-V\d? |-v [\d.]+ "
    r"|--(?:no-dither|guard|ignore-length|norm) "
)
_SOX_OUTPUT = (
    rf"{_SOX_INPUT}|(?:-[ebr] ?|--(?:encoding|bits|rate|endian)[ =])[a-z0-9][a-z0-9.-]* "
    r"|(?:-c ?|--channels[ =])\d |-[sLB2] "
)
_FFMPEG_ANYWHERE = rf"-(?:nostdin|hide_banner|nostats|y|vn) |-(?:v|loglevel) {_ANY} |-f wav "
_HARMLESS = {
    "cat": _FILE,
    "sph2pipe": rf"(?:(?:-f ?(?:wav|rif|sph)|-[pua]|-c ?(?P<from_one>[12])) )*{_FILE}",
    "flac": rf"(?:(?:-[cdsf]+|--(?:stdout|decode|silent|totally-silent|force)) )*{_FILE}(?: -[cds]+)*",
    "mpg123": rf"(?:(?:-[qm]|-w -|-r \d+) )*{_FILE}",
    "lame": rf"(?:--(?:decode|quiet|silent) )+{_FILE} -",
    "opusdec": rf"(?:(?:--(?:quiet|force-wav)|--rate \d+) )*{_FILE} -",
    "sox": (
        rf"(?:{_SOX_INPUT})*[-{_FILE}] (?:{_SOX_OUTPUT})*-"
        r"(?: remix (?P<from_one>[1-9])| remix (?:-|1,2|1-2)| channels 1"
        r"| rate(?: -[a-zA-Z])* [\d.]+k?| (?:gain(?: -n)?|vol|norm)(?: -?[\d.]+)?| dither)*"
    ),
    "ffmpeg": (
        rf"(?:{_FFMPEG_ANYWHERE})*-i (?:[-{_FILE}]|pipe:0?) "
        rf"(?:{_FFMPEG_ANYWHERE}|-(?:ar|ac|ab|acodec|c:a|sample_fmt) {_ANY} "
        r"|(?:-map_channel 0\.0\.|-af pan=(?:mono|1c)\|c0=c)(?P<from_zero>\d) )*(?:-|pipe:1?)"
    ),
}
_IS_AUDIO = re.compile(rf".\.(?:{'|'.join(AUDIO)}|wv[12])$", re.IGNORECASE)


def source_of(pipe: str) -> tuple[str, int | None] | None:
    """The file, and the channel that is taken from it. None if any step may do more than convert."""
    if len(pipe) > _LONGEST:
        return None
    lexer = shlex.shlex(pipe.replace("2>/dev/null", ""), posix=True, punctuation_chars="|")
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

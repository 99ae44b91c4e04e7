"""Aligns recordings, one at a time."""

from lenite.align.acoustic_model import Listener, load_model
from lenite.align.audio import SAMPLE_RATE, probe_audio, read_audio
from lenite.align.decoder import Decoder, Lexicon, UnalignableError
from lenite.rules import RuleSet
from lenite.schema.errors import InputError
from lenite.schema.records import AlignedRecording, Alignment, Problem, Recording


class Aligner:
    """`model` is the name of a built-in model or the path of a file."""

    def __init__(self, model: str, rules: RuleSet, device: str = "cpu") -> None:
        loaded = load_model(model)
        self._listener = Listener(loaded, device)
        self._decoder = Decoder(loaded.settings, rules)

    def align(self, recording: Recording, lexicon: Lexicon) -> AlignedRecording:
        """Whatever cannot be read or aligned is among the result's problems."""
        name, audio = recording.name, recording.audio
        try:
            if audio is None:
                raise InputError(name, "there is no sound file. Put one beside the transcript.", kind="audio")
            duration, sample_rate, _ = probe_audio(audio)
        except InputError as error:
            return AlignedRecording(name, audio, 0.0, (), None, (error.problem,))
        alignments, problems = [], []
        for utterance in recording.utterances:
            place = f"at {utterance.start:g} s, " if len(recording.utterances) > 1 else ""
            try:
                samples = read_audio(audio, utterance.start, utterance.end, utterance.channel)
                end = min(utterance.start + len(samples) / SAMPLE_RATE, utterance.end or duration, duration)
                scores = self._listener.listen(samples)
                decoded = self._decoder.decode(scores, utterance.words, lexicon, utterance.start, end)
            except InputError as error:
                problems.append(error.problem._replace(reason=place + error.problem.reason))
            except UnalignableError as error:
                problems.append(Problem(str(audio), "alignment", f"{place}{error}"))
            else:
                alignments.append(Alignment(utterance._replace(end=end), decoded.tokens, decoded.fit))
                problems += [Problem(str(audio), "derivation cap", str(error)) for error in decoded.too_many]
        return AlignedRecording(
            name, audio, duration, tuple(alignments), sample_rate, tuple(dict.fromkeys(problems))
        )

"""The lower layers of Whisper's encoder, which one of the teachers listens through."""

from functools import cache
from pathlib import Path

import torch
from safetensors.torch import load_file, save_file
from torch import Tensor
from torch.nn import functional
from transformers import WhisperFeatureExtractor, WhisperModel

from lenite.align.audio.features import HOP, frame_count
from lenite.align.audio.sound_files import SAMPLE_RATE, Samples
from lenite.align.model.networks import fastest_dtype
from lenite.align.training.clips import Clip

REPOSITORY = "openai/whisper-small"
LAYERS = (4, 7, 9)
_CHUNK = 500  # frames of 20 ms
_OVERLAP = 25
_SILENCE = 50  # frames after each chunk. Whisper expects 30 s, but its lower layers need only a little.
_LEVEL = 0.05


def through_whisper(clip: Clip, folder: Path) -> Clip:
    """The clip with Whisper's layers in place of wav2vec 2.0's. They are kept in `folder`."""
    path = folder / f"{clip.name}.whisper"
    if not path.exists():
        save_file({"heard": _whisper()(clip.samples).bfloat16()}, path.with_suffix(".part"))
        path.with_suffix(".part").replace(path)
    return clip._replace(heard=load_file(path)["heard"])


@cache
def _whisper() -> "WhisperLayers":
    return WhisperLayers()


class WhisperLayers:
    """In the shape of `Wav2Vec2`'s layers, so that the same network can listen to either."""

    def __init__(self) -> None:
        self._dtype, self._spectra = fastest_dtype(), WhisperFeatureExtractor()
        self._encoder = WhisperModel.from_pretrained(REPOSITORY).encoder.to(self._dtype).eval()

    @torch.no_grad()
    def __call__(self, samples: Samples) -> Tensor:
        frames = frame_count(len(samples)) // 2
        # Whisper's frames are centred on the edges of ours.
        samples = samples[HOP:] * (_LEVEL / samples.std())
        step = -(-frames // -(-frames // _CHUNK))
        pieces = []
        for start in range(0, frames, step):
            low, high = max(0, start - _OVERLAP), min(frames, start + step + _OVERLAP)
            layers = self._encode(samples[2 * HOP * low : 2 * HOP * high], high - low)
            pieces.append(layers[start - low : start - low + step])
        return torch.cat(pieces)

    def _encode(self, samples: Samples, frames: int) -> Tensor:
        encoder, length = self._encoder, 2 * HOP * (frames + _SILENCE)
        spectra = self._spectra(samples, sampling_rate=SAMPLE_RATE, max_length=length, return_tensors="pt")
        x = functional.gelu(encoder.conv1(spectra.input_features.to(self._dtype)))
        x = functional.gelu(encoder.conv2(x)).mT
        layers = [x + encoder.embed_positions.weight[: x.shape[1]]]
        for layer in encoder.layers[: max(LAYERS)]:
            layers.append(layer(layers[-1], None))
        # Whisper's layers are not normalised, and a few units dwarf the rest.
        chosen = torch.cat([layers[layer][0, :frames] for layer in LAYERS], dim=1).float()
        return (chosen - chosen.mean(0)) / (chosen.std(0) + 1e-3)

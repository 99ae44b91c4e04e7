"""The lower layers of wav2vec 2.0, which the first release's `accurate` and its adaptations listen through.

Written with matrix products in place of convolutions, which makes it fast in bfloat16.
"""

import torch
from safetensors.torch import load_file
from torch import Tensor
from torch.nn import functional

from lenite.align.model.hub import Pretrained, fetch_weights
from lenite.align.tuning import TUNING

WEIGHTS = Pretrained("facebook/wav2vec2-base-960h", "22aad52d435eb6dbaf354bdad9b0da84ce7d6156", 378)
WIDTH = 768
HOP = 320
WINDOW = 400
_HEADS = 12


def _split(x: Tensor, dtype: torch.dtype) -> tuple[Tensor, Tensor]:
    rounded = x.to(dtype)
    return rounded, (x - rounded).to(dtype)


class Wav2Vec2:
    """The chosen hidden layers. Frame t is centred on the 20 ms that start at t × 20 ms."""

    def __init__(self, layers: list[int], dtype: torch.dtype, device: str = "cpu") -> None:
        stored = {
            k.removeprefix("wav2vec2."): v for k, v in load_file(fetch_weights(WEIGHTS), device).items()
        }
        self.layers, self.dtype, self.device = layers, dtype, device
        unused = tuple(f"encoder.layers.{layer}." for layer in range(max(layers), 12))
        self.weights = {k: v.to(dtype) for k, v in stored.items() if not k.startswith(unused)}
        front = "feature_extractor.conv_layers"
        self.first = stored[f"{front}.0.conv.weight"][:, 0].T
        self.gain, self.shift = (stored[f"{front}.0.layer_norm.{part}"] for part in ("weight", "bias"))
        self.strided = [
            self.weights[f"{front}.{layer}.conv.weight"].permute(2, 1, 0).flatten(0, 1).contiguous()
            for layer in range(1, 7)
        ]
        size, direction = (stored[f"encoder.pos_conv_embed.conv.weight_{part}"] for part in "gv")
        position = size * direction / direction.norm(dim=(0, 1), keepdim=True)
        self.position = position[:, :, None].to(dtype).contiguous(memory_format=torch.channels_last)

    @torch.no_grad()
    def __call__(self, samples: Tensor) -> Tensor:
        """Frames by units, with the layers side by side."""
        frames = -(-len(samples) // HOP)
        samples = (samples - samples.mean()) / (samples.std() + 1e-7)
        margin = (WINDOW - HOP) // 2
        padded = functional.pad(samples.to(self.device), (margin, frames * HOP - len(samples) + margin))
        step = -(-frames // -(-frames // TUNING.wav2vec2.chunk))
        pieces = []
        for start in range(0, frames, step):
            low, high = (
                max(0, start - TUNING.wav2vec2.overlap),
                min(frames, start + step + TUNING.wav2vec2.overlap),
            )
            layers = self._encode(self._convolve(padded[low * HOP : high * HOP + 2 * margin]))
            pieces.append(layers[start - low : start - low + step])
        return torch.cat(pieces)

    def _convolve(self, samples: Tensor) -> Tensor:
        # The group norm is linear, so its statistics follow from those of the ten input samples.
        patches = samples.unfold(0, 10, 5)
        patches = patches - patches.mean(0)
        variance = ((patches.T @ patches / len(patches)) @ self.first * self.first).sum(0)
        first = self.first * self.gain * torch.rsqrt(variance + 1e-5)
        # Each factor is split into two bfloat16 numbers, or loud low notes would drown weak fricatives.
        (x, x_rest), (w, w_rest) = _split(patches, self.dtype), _split(first, self.dtype)
        patches = torch.cat([x, x_rest, x, torch.ones_like(x[:, :2])], dim=1)
        first = torch.cat([w, w, w_rest, *_split(self.shift[None], self.dtype)])
        block = 48 * HOP // 5
        reach = (WINDOW - HOP) // 5 - 1
        starts = range(0, len(patches) - reach, block)
        return torch.cat([self._reduce(patches[s : s + block + reach], first) for s in starts])

    def _reduce(self, patches: Tensor, first: Tensor) -> Tensor:
        x = functional.gelu(patches @ first)
        for weight in self.strided:
            width = len(weight) // 512
            count = (len(x) - width) // 2 + 1
            y = x[: 2 * count].view(count, 1024) @ weight[:1024]
            if width == 3:
                y.addmm_(x[2 : 2 * count + 1 : 2], weight[1024:])
            x = functional.gelu(y)
        return x

    def _encode(self, x: Tensor) -> Tensor:
        x = self._linear("feature_projection.projection", self._norm("feature_projection.layer_norm", x))
        bias = self.weights["encoder.pos_conv_embed.conv.bias"]
        position = functional.conv2d(x.T[None, :, None], self.position, bias, padding=(0, 64), groups=16)
        layers = [self._norm("encoder.layer_norm", x + functional.gelu(position[0, :, 0, :-1].T))]
        for layer in range(max(self.layers)):
            name, x = f"encoder.layers.{layer}", layers[-1]
            query, key, value = (
                self._linear(f"{name}.attention.{part}_proj", x).view(len(x), _HEADS, -1).transpose(0, 1)
                for part in "qkv"
            )
            heard = ((query / 8 @ key.mT).softmax(-1) @ value).transpose(0, 1).flatten(1)
            x = self._norm(f"{name}.layer_norm", x + self._linear(f"{name}.attention.out_proj", heard))
            wide = functional.gelu(self._linear(f"{name}.feed_forward.intermediate_dense", x))
            x = x + self._linear(f"{name}.feed_forward.output_dense", wide)
            layers.append(self._norm(f"{name}.final_layer_norm", x))
        return torch.cat([layers[layer] for layer in self.layers], dim=1)

    def _linear(self, name: str, x: Tensor) -> Tensor:
        return functional.linear(x, self.weights[f"{name}.weight"], self.weights[f"{name}.bias"])

    def _norm(self, name: str, x: Tensor) -> Tensor:
        gain, shift = self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]
        return functional.layer_norm(x, gain.shape, gain, shift)

from pathlib import Path

import numpy as np
import pytest
import torch

from lenite.align.model import hub, wav2vec2
from lenite.rules import LeniteError


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(hub, "huggingface_hub", None)
    with pytest.raises(LeniteError, match="its extra `accurate`"):
        hub.fetch_weights(wav2vec2.WEIGHTS)


def test_the_layers_are_those_of_the_reference_implementation():
    hub, transformers = pytest.importorskip("huggingface_hub"), pytest.importorskip("transformers")
    cached = hub.try_to_load_from_cache(
        wav2vec2.WEIGHTS.repository, "model.safetensors", revision=wav2vec2.WEIGHTS.revision
    )
    if not isinstance(cached, str):
        pytest.skip("wav2vec 2.0 has not been downloaded")
    config = transformers.Wav2Vec2Config(num_hidden_layers=3)
    reference = transformers.Wav2Vec2Model.from_pretrained(Path(cached).parent, config=config)
    samples = torch.from_numpy(np.random.default_rng(0).normal(size=60 * wav2vec2.HOP).astype(np.float32))
    padded = torch.nn.functional.pad((samples - samples.mean()) / samples.std(), (40, 40))
    with torch.no_grad():
        expected = reference.eval()(padded[None], output_hidden_states=True).hidden_states[2][0]
    torch.testing.assert_close(wav2vec2.Wav2Vec2([2], torch.float32)(samples), expected, atol=1e-3, rtol=1e-3)

import pytest
import torch

from lenite.align.model.networks import Convolution


@pytest.mark.parametrize(("dilation", "frames"), [(1, 4), (1, 24), (2, 8), (2, 24), (2, 10)])
def test_the_short_cut_gives_the_plain_convolution_even_after_the_weights_change(dilation, frames):
    torch.manual_seed(0)
    layer, x = Convolution(5, 7, 3, dilation=dilation), torch.randn(2, frames, 5)
    for _ in range(2):
        torch.nn.init.normal_(layer.train().weight)
        kernel = layer.weight.view(7, 3, 5).mT
        plain = torch.nn.functional.conv1d(x.mT, kernel, padding=dilation, dilation=dilation).mT
        with torch.inference_mode():
            assert torch.allclose(layer.eval()(x), plain, atol=1e-4)


@pytest.mark.parametrize(
    ("span", "stride", "dilation"), [(1, 1, 1), (9, 1, 1), (3, 1, 2), (5, 1, 1), (6, 2, 1)]
)
def test_listening_gives_what_training_does(span, stride, dilation):
    layer, x = Convolution(5, 37, span, stride, dilation=dilation), torch.randn(1, 10, 5)
    torch.nn.init.normal_(layer.bias)
    trained = layer(x)
    with torch.inference_mode():
        assert torch.allclose(layer.eval()(x), trained, atol=1e-4)


@pytest.mark.parametrize(("dilation", "frames"), [(1, 4), (1, 24), (2, 8), (2, 24), (2, 10)])
def test_a_residual_block_listens_as_it_was_trained_even_after_the_weights_change(dilation, frames):
    layer, x = Convolution(5, 5, 3, dilation=dilation), torch.randn(1, frames, 5)
    for _ in range(2):
        for values in layer.train().parameters():
            torch.nn.init.normal_(values)
        trained = x + layer(x.relu())
        with torch.inference_mode():
            assert torch.allclose(layer.eval().residual(x.clone(), torch.nn.Identity()), trained, atol=1e-4)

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


def error(found, wanted):
    return (found - wanted).norm() / wanted.norm()


@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("span", "stride"), [(1, 1), (3, 1), (5, 1), (6, 2), (9, 1)])
def test_integers_give_what_floats_do_at_any_scale(span, stride, size):
    layer, x = Convolution(5, 37, span, stride), size * torch.randn(1, 14, 5)
    torch.nn.init.normal_(layer.bias, std=size)
    wanted = layer(x)
    layer.round_weights()
    with torch.inference_mode():
        assert error(layer(x), wanted) < 2e-4


def test_no_sum_of_integers_overflows_and_silence_stays_silent():
    layer, x = Convolution(4096, 3, 1), torch.ones(1, 2, 4096)
    torch.nn.init.ones_(layer.weight)
    x[0, 1] = 0
    layer.round_weights()
    with torch.inference_mode():
        assert layer(x)[0, :, 0].tolist() == pytest.approx([4096, 0], rel=1e-3)


@pytest.mark.parametrize(("dilation", "frames"), [(1, 4), (1, 28), (2, 8), (2, 24), (2, 10)])
def test_a_residual_block_in_integers_gives_what_it_does_in_floats(dilation, frames):
    layer, x = Convolution(21, 21, 3, dilation=dilation), torch.randn(1, frames, 21)
    torch.nn.init.normal_(layer.bias)
    wanted = x + layer(x.relu())
    layer.round_weights()
    with torch.inference_mode():
        assert error(layer.residual(x.clone(), torch.nn.Identity()), wanted) < 1e-3

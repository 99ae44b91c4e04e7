import pytest
import torch

from lenite.align.audio.spectra import BANDS
from lenite.align.model.networks import Architecture, build_network
from lenite.align.training import gradient_descent
from lenite.align.training.gradient_descent import Example, Schedule, Source, fit, phone_loss

RISING = torch.linspace(-4, 4, BANDS).exp()


def example():
    """Two "phones", a dull one and a sharp one, by turns."""
    phone = torch.arange(200) // 10 % 2
    targets = torch.nn.functional.one_hot(phone, 3).float()
    return Example(torch.stack([RISING, 1 / RISING])[phone], torch.ones(1, BANDS), targets)


def fresh(kind="conv"):
    torch.manual_seed(0)
    return build_network(Architecture(kind, width=16, blocks=1), phones=2)


@pytest.mark.parametrize("kind", ["conv", "mlp"])
def test_a_network_learns_what_can_be_heard(kind):
    network, (power, average, targets, _) = fresh(kind), example()
    fit(network, [Source([example()], 4)], Schedule(40, rate=0.05))
    guessed = network(network.front_end(power, average)[None])[0, :, :2].argmax(1)
    assert (guessed == targets.argmax(1)).float().mean() > 0.9


def test_a_stopped_run_goes_on_to_the_same_weights(tmp_path, monkeypatch):
    monkeypatch.setattr(gradient_descent, "_CHECKPOINT_SECONDS", -1)
    sources, schedule, calls = [Source([example()], 2)], Schedule(6, dropout=0.1), []

    def stopping(*arguments):
        calls.append(1)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return phone_loss(*arguments)

    whole, resumed = fresh(), fresh()
    fit(whole, sources, schedule)
    with pytest.raises(KeyboardInterrupt):
        fit(fresh(), sources, schedule, tmp_path / "checkpoint", stopping)
    fit(resumed, sources, schedule, tmp_path / "checkpoint", stopping)
    assert len(calls) == 7
    torch.testing.assert_close(resumed.state_dict(), whole.state_dict())

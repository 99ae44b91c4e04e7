"""Small corpora of real audio for tests, copied from the demo's."""

import shutil
from importlib.resources import files
from pathlib import Path

DEMO = Path(str(files("lenite").joinpath("demo_corpus", "speakers.csv"))).resolve().parent


def copy_demo(folder, speakers=("john", "cori"), sentences=(1, 2)):
    for speaker in speakers:
        (folder / speaker).mkdir(parents=True, exist_ok=True)
        for sentence in sentences:
            for file in (DEMO / speaker).glob(f"{speaker}_{sentence:02}.*"):
                shutil.copyfile(file, folder / speaker / file.name)
    shutil.copyfile(DEMO / "speakers.csv", folder / "speakers.csv")
    return folder


def heard(study):
    """Everything that alignment stored, free of the numbers that depend on its order."""
    return study.sql(
        """
        SELECT recording, speaker, word, start_time, end_time, before, after, surface, counted,
               (SELECT list((phone, p.start_time) ORDER BY position) FROM phone_token p WHERE p.token_id = t.token_id),
               (SELECT list((phones, round(score, 3), boundaries) ORDER BY phones)
                FROM token_candidate c JOIN surface_form USING (surface_id) WHERE c.token_id = t.token_id)
        FROM tokens t ORDER BY recording, start_time
        """
    ).rows()

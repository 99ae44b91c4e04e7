"""The public class, put together from its topics."""

from lenite.methods.browsing import Browsing
from lenite.methods.checking import Checking
from lenite.jobs.compare import Comparing
from lenite.jobs.discover import Discovering
from lenite.jobs.estimate import Estimating
from lenite.jobs.evaluate import Evaluating
from lenite.jobs.expand import Expanding
from lenite.jobs.explain import Explaining
from lenite.jobs.ingest import Ingesting
from lenite.jobs.export.lexicon import LexiconExporting
from lenite.jobs.lexicon import Lexicons
from lenite.jobs.merge import Merging
from lenite.jobs.query import Querying
from lenite.jobs.export.textgrids import TextGridExporting
from lenite.jobs.train import Training
from lenite.jobs.export.fst import Transducing


class Study(
    Evaluating,
    Ingesting,
    Training,
    TextGridExporting,
    Merging,
    Checking,
    LexiconExporting,
    Browsing,
    Comparing,
    Discovering,
    Estimating,
    Expanding,
    Lexicons,
    Explaining,
    Transducing,
    Querying,
):
    """One DuckDB file with a lexicon, rules, aligned speech and the estimates made from them.

    Each method is what the command of the same name calls. Tables come back as Polars frames.
    Progress and warnings go to the logger "lenite".
    """

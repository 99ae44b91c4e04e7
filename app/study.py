"""The public class, put together from its topics."""

from lenite.methods.browsing import Browsing
from lenite.methods.checking import Checking
from lenite.methods.comparing import Comparing
from lenite.methods.discovering import Discovering
from lenite.methods.estimating import Estimating
from lenite.methods.evaluating import Evaluating
from lenite.methods.expanding import Expanding
from lenite.methods.explaining import Explaining
from lenite.methods.ingesting import Ingesting
from lenite.methods.lexicon_exporting import LexiconExporting
from lenite.methods.lexicons import Lexicons
from lenite.methods.merging import Merging
from lenite.methods.querying import Querying
from lenite.methods.textgrid_exporting import TextGridExporting
from lenite.methods.training import Training
from lenite.methods.transducing import Transducing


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

"""Browsing a study in the dashboard."""

from lenite.jobs.estimate import Estimating


class Browsing(Estimating):
    def dashboard(self, *, port: int = 8501, read_only: bool = False, browser: bool = True) -> None:
        """Serve the dashboard to this computer alone, until interrupted. A process can do so once.

        Port 0 takes any free port. With `read_only`, nobody can correct a token or estimate again.
        `browser` opens the page, where there is a screen.
        """
        from lenite.dashboard.server import serve
        from lenite.dashboard.study import Served

        serve(Served(self._access, None if read_only else self.estimate), port, browser=browser)

"""What ties a result to the plugins that made it."""

from attrs import frozen

from demeco._kernel.result import Result
from demeco._pipeline.formats import draw
from demeco._pipeline.installation import Registry, installed
from demeco._pipeline.reports import result_reports
from demeco.report import Style


@frozen
class RegistryPresenter:
    registry: Registry

    def notebook_html(self, result: Result) -> str:
        """A frame keeps the report's style sheet away from the notebook's."""
        from html import escape

        html = draw(result_reports([result], self.registry, "en"), "html", Style(), self.registry)
        page = escape(html if isinstance(html, str) else html.decode(errors="replace"))
        size = "width:100%;height:44em;border:0"
        return f'<iframe title="demeco" sandbox srcdoc="{page}" style="{size}"></iframe>'


def registry_of(result: Result) -> Registry:
    presenter = result._presenter
    return presenter.registry if isinstance(presenter, RegistryPresenter) else installed()

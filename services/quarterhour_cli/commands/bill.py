from quarterhour.formats.documents import read_contract, read_figures
from quarterhour.formats.options import ReadOptions
from quarterhour.from_files import rate_loaded
from quarterhour.timeline.month import Month
from quarterhour_cli import flags
from quarterhour_cli.invoice_text import show_invoice
from quarterhour_cli.reading_files import files_read, with_read_options


@with_read_options
def bill(
    contract: flags.ContractFile,
    *,
    period: flags.Period,
    readings: flags.ReadingFiles = None,
    series: flags.SeriesFiles = None,
    regulated: flags.RegulatedFiles = None,
    as_json: flags.AsJson = False,
    options: ReadOptions,
) -> None:
    """Print one month's invoice from files, with no broker."""
    terms, month = read_contract(contract), Month.parse(period)
    figures = read_figures(regulated or ())
    with files_read(options, readings=readings, series=series) as loaded:
        show_invoice(rate_loaded(terms, month, loaded, figures).final(), as_json=as_json)

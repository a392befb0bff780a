"""Made-up days in OMIE's files, written from the format's description and not from the reader."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile
from zoneinfo import ZoneInfo

from openpyxl import Workbook

from dayahead.readers import read_market, validate

CASES = Path(__file__).parents[2] / "cases"
DAY = date(2025, 4, 15)
QUARTER_DAY = date(2025, 11, 5)
_MADRID = ZoneInfo("Europe/Madrid")


@dataclass(frozen=True)
class Step:
    period: int
    price: float
    quantity: float
    block: int = 0
    group: int = 0
    min_volume: float = 0
    min_ratio: float = 0
    stop: bool = False


@dataclass(frozen=True)
class Offer:
    side: str
    steps: list
    unit: str = "UNIT"
    name: str = "A UNIT"
    zone: int = 1
    fixed: float = 0
    variable: float = 0
    up: float = 0
    down: float = 0


def flat(price, quantity, periods=24, **terms):
    return [Step(period, price, quantity, **terms) for period in range(1, periods + 1)]


def curves(periods=24):
    """Spain buys 100 MW and sells 150 at 20, then 200 at 60. Portugal buys 40 and sells at 70."""
    supply = flat(20, 150, periods) + flat(60, 200, periods)
    return [
        Offer("C", flat(300, 100, periods), "COMES", "COMPRA ESPAÑA"),
        Offer("V", supply, "VENES", "HIDRÁULICA DEL NORTE"),
        Offer("C", flat(300, 40, periods), "COMPT", "COMPRA PORTUGAL", zone=2),
        Offer("V", flat(70, 80, periods), "VENPT", "PRODUÇÃO", zone=2),
    ]


def cab_text(offers, *, old=False):
    lines = []
    for number, o in enumerate(offers, 101):
        who = f"{o.unit:<7}{o.name:<30}{o.side}"
        if old:
            terms = f"{o.up:7.1f}{o.down:7.1f}{o.fixed:17.3f}{o.variable:17.3f}"
            line = f"{number:7}  0{who}NO{0:17.3f}{0:17.3f}{terms}{999:7.1f}{0:7.1f}{0:7.1f}"
        else:
            line = f"{number:10}    0{who}O{o.fixed:17.3f}{999:7.1f}"
        lines.append(f"{line}{o.zone:2}19900101120000\n")
    return "".join(lines)


def det_text(offers, *, old=False):
    lines = []
    for number, offer in enumerate(offers, 101):
        count = {}
        for s in offer.steps:
            step = count[s.period, s.block] = count.get((s.period, s.block), 0) + 1
            amounts = f"{s.price:17.3f}{s.quantity:7.1f}"
            if old:
                flags = "SN" if s.stop else "SS"
                lines.append(f"{number:7}  0{s.period:2}{step:2}{0:17.3f}{amounts}{flags}\n")
            else:
                place = f"{s.period:3}{s.block:2}{step:2}{s.group:2}"
                limits = f"{s.min_volume:7.1f}{s.min_ratio:5.3f}"
                lines.append(f"{number:10}    0{place}{amounts}{limits}\n")
    return "".join(lines)


def bid_files(offers=None, day=DAY, *, old=False, version=1):
    offers = offers or curves()
    return {
        f"CAB_{day:%Y%m%d}.{version}": cab_text(offers, old=old),
        f"DET_{day:%Y%m%d}.{version}": det_text(offers, old=old),
    }


def prices_file(spain, portugal, day=DAY):
    pairs = enumerate(zip(portugal, spain, strict=True), 1)
    rows = "".join(f"{day:%Y;%m;%d};{t};{pt:g};{es:g};\n" for t, (pt, es) in pairs)
    return {f"marginalpdbc_{day:%Y%m%d}.1": f"MARGINALPDBC;\n{rows}*\n"}


def capacity_file(portugal, france, day=DAY, periods=24):
    """A border is Spain's import capacity, its export capacity, and its net export."""
    text = _title(day, "Capacidad y ocupación de impor/expor casación") + (
        "Periodo;Fecha;Frontera;Capacidad importación;Ocupación Importación;"
        "Capacidad libre de importación;Capacidad exportación;Ocupación exportación;"
        "Capacidad libre de exportación;\n"
    )
    for code, (imports, exports, net) in ((2, portugal), (3, france), (5, (600, 900, 0))):
        cells = (-imports, min(net, 0), -imports - net, exports, max(net, 0), exports - net)
        for period in _period_names(periods, "{}"):
            text += f"{period};{day:%d/%m/%Y};{code};{''.join(map(_spanish, cells))}\n"
    return {f"capacidad_inter_pbc_{day:%Y%m%d}.1": text + ";;;;;;;;;\n"}


def totals_file(to_portugal, to_france, day=DAY, periods=24):
    names = _period_names(100 if periods > 25 else 25, "H{:02}")
    text = _title(day, "Potencias PDBF") + f"Total;Pais;{';'.join(names)};\n"
    totals = {
        "ES": (20_000.5, 20_000.5 + to_portugal + to_france),
        "PT": (5_000, 5_000 - to_portugal),
        "MI": (25_000.5, 25_000.5 + to_france),
    }
    for area, (bought, sold) in totals.items():
        text += f"Demanda no servida sobre marginal;{area};{';' * len(names)}\n"
        for total, value in (("Total Compras", bought), ("Total Ventas", sold)):
            text += f"{total};{area};{_spanish(value) * periods}{';' * (len(names) - periods)}\n"
    return {f"pdbf_tot_{day:%Y%m%d}.1": text + ";" * (len(names) + 2) + "\n"}


def french_file(prices, day=DAY, *, per_price=4, marks=False, name="france.csv"):
    """An ENTSO-E export, in which each price fills `per_price` quarter-hour rows."""
    text = '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)"\n'
    midnight, quarter = (
        datetime.combine(day, time(), _MADRID).astimezone(UTC),
        timedelta(minutes=15),
    )
    form = "%d/%m/%Y %H:%M:%S" + " (%Z)" * marks
    for row in range(per_price * len(prices)):
        start, end = (
            f"{(midnight + k * quarter).astimezone(_MADRID):{form}}" for k in (row, row + 1)
        )
        text += f'"{start} - {end}","BZN|FR","Without Sequence","{prices[row // per_price]:.2f}"\n'
    return {name: text}


def workbook(*sheets, merged=()):
    """The bytes of a workbook, from each sheet's rows. `merged` are ranges of the last sheet."""
    book, file = Workbook(), BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(file)
    return file.getvalue()


def whole_day():
    """Bids with every companion. Spain clears at 60 and Portugal, behind its border, at 70."""
    return (
        bid_files()
        | capacity_file((1_030, 25, 25), (1_500, 50.5, 50.5))
        | totals_file(25, 50.5)
        | prices_file([60] * 24, [70] * 24)
        | french_file([80.25] * 24)
    )


def in_quarters(offers):
    def quarters(step):
        return [replace(step, period=4 * step.period - k) for k in (3, 2, 1, 0)]

    return [replace(o, steps=[q for step in o.steps for q in quarters(step)]) for o in offers]


def save(folder, files):
    """Text is saved as OMIE saves it. A dictionary becomes a zip."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if isinstance(content, dict):
            with ZipFile(folder / name, "w", ZIP_DEFLATED) as archive:
                for member, text in content.items():
                    archive.writestr(member, _as_bytes(text))
        else:
            (folder / name).write_bytes(_as_bytes(content))
    return folder


def read(folder, files):
    return read_market(save(folder, files))


def faults(folder, files):
    return [str(fault) for fault in validate(save(folder, files))]


def edited(files, kind, change):
    """The files, with `change` applied to the text of the one whose name starts with `kind`."""
    (name,) = (name for name in files if name.startswith(kind))
    changed = change(files[name])
    assert changed != files[name]
    return files | {name: changed}


def _as_bytes(content):
    if isinstance(content, bytes):
        return content
    return content.replace("\n", "\r\n").encode("latin-1")


def _title(day, subject):
    issued = f"Fecha Emisión :{day - timedelta(days=1):%d/%m/%Y} - 13:40"
    return f"OMIE - Mercado de electricidad;{issued};;{day:%d/%m/%Y};{subject};;;;\n\n"


def _period_names(periods, hourly):
    if periods > 25:
        return [f"H{t // 4 + 1}Q{t % 4 + 1}" for t in range(periods)]
    return [hourly.format(t + 1) for t in range(periods)]


def _spanish(value):
    return (f"{value:,.1f}".translate(str.maketrans(",.", ".,")) if value else "0") + ";"
